/* core.field{ name, outputs, steady, uniform, call, program = { registers, constants, code, of_time, outputs
 * } } */
#include <stdio.h>

#include "base/memory.h"
#include "bind/bind.h"
#include "expr/bound.h"
#include "expr/interpolant.h"

static const char TYPE[] = "gbh.field";

typedef struct {
    field f;
    lua_State *L;
    int function; /* in the registry */
} lua_field;

const field *bind_to_field(lua_State *L, int index)
{
    return luaL_checkudata(L, index, TYPE);
}

static bool call_lua(void *context, const double point[3], double t, double *value, error *err)
{
    const lua_field *self = context;
    lua_State *L = self->L;
    const int top = lua_gettop(L);
    lua_rawgeti(L, LUA_REGISTRYINDEX, self->function);
    for (int k = 0; k < 4; k++)
        lua_pushnumber(L, k < 3 ? point[k] : t);
    const bool ok =
        lua_pcall(L, 4, self->f.outputs, 0) == LUA_OK || error_input(err, "%s", luaL_tolstring(L, -1, NULL));
    for (int i = 0; ok && i < self->f.outputs; i++)
        value[i] = lua_tonumber(L, top + 1 + i);
    lua_settop(L, top);
    return ok;
}

/* An instruction is { operation, target, a, b, c }; registers count from 0. */
static void read_program(lua_State *L, int table, field *f)
{
    program *p = &f->code;
    double numbers[5];
    p->registers = (int)bind_number(L, table, "registers", 0);
    p->of_time = (int)bind_number(L, table, "of_time", 0);
    lua_getfield(L, table, "outputs");
    bind_list(L, -1, f->outputs, numbers);
    for (int i = 0; i < f->outputs; i++)
        f->output[i] = (int)numbers[i];
    lua_getfield(L, table, "constants");
    p->constants = (int)luaL_len(L, -1);
    p->constant = NEW(double, p->constants);
    bind_list(L, -1, p->constants, p->constant);
    lua_getfield(L, table, "code");
    p->length = (int)luaL_len(L, -1);
    p->code = NEW(instruction, p->length);
    for (int i = 0; i < p->length; i++) {
        lua_geti(L, -1, i + 1);
        bind_list(L, -1, 5, numbers);
        lua_geti(L, -1, 1);
        p->code[i] = (instruction){(operation)luaL_checkoption(L, -1, NULL, operation_names),
                                   (int)numbers[1],
                                   {(int)numbers[2], (int)numbers[3], (int)numbers[4]}};
        lua_pop(L, 2);
    }
}

static int field_new(lua_State *L)
{
    lua_field *self = bind_new(L, TYPE, sizeof *self);
    field *f = &self->f;
    self->L = L;
    self->function = LUA_NOREF;
    f->outputs = (int)bind_number(L, 1, "outputs", 1);
    f->steady = bind_flag(L, 1, "steady");
    f->uniform = bind_flag(L, 1, "uniform");
    f->code.registers = FIRST_CONSTANT;
    lua_getfield(L, 1, "name");
    snprintf(f->name, sizeof f->name, "%s", luaL_checkstring(L, -1));
    if (lua_getfield(L, 1, "call") != LUA_TNIL) {
        self->function = luaL_ref(L, LUA_REGISTRYINDEX);
        f->call = call_lua;
        f->context = self;
    }
    f->recorded = lua_getfield(L, 1, "program") != LUA_TNIL;
    if (f->recorded)
        read_program(L, lua_gettop(L), f);
    lua_settop(L, 2);
    return 1;
}

/* core.interpolant(name, grid, its periods, vector of values) -> a field, as expr/interpolant.h describes it
 */
static int interpolant_new(lua_State *L)
{
    const char *name = luaL_checkstring(L, 1);
    const places nodes = bind_to_places(L, 2);
    double period[3] = {0};
    bind_list(L, 3, nodes.dim, period);
    const double *values = bind_to_vector(L, 4, nodes.count);
    lua_field *self = bind_new(L, TYPE, sizeof *self);
    *self = (lua_field){{.outputs = 1,
                         .recorded = true,
                         .steady = true,
                         .code.registers = FIRST_CONSTANT + 1,
                         .output = {FIRST_CONSTANT},
                         .table = interpolant_alloc(&nodes, period, values)},
                        .function = LUA_NOREF};
    snprintf(self->f.name, sizeof self->f.name, "%s", name);
    return 1;
}

/* field:on(places, t [, the axes of a derivative, if it is an interpolant]) -> a vector; or nil and the error
 */
static int field_on(lua_State *L)
{
    const field *f = bind_to_field(L, 1);
    const places where = bind_to_places(L, 2);
    const double t = luaL_checknumber(L, 3);
    const partial d = bind_to_partial(L, 4);
    luaL_argcheck(L, f->table || d.order == 0, 4, "the field has no derivatives");
    double *values = bind_push_vector(L, where.count);
    error err;
    if (f->table)
        interpolant_values(f->table, &where, d, values);
    return f->table || field_values(f, &where, t, values, &err) ? 1 : bind_failure(L, &err);
}

/* field:at(x, y, z, t) -> its first output, and how far rounding may have moved that */
static int field_at(lua_State *L)
{
    const field *f = bind_to_field(L, 1);
    error err;
    evaluator e = evaluator_open(f, lua_tonumber(L, 5));
    for (int k = 0; k < 3; k++)
        e.point[k].points[0] = lua_tonumber(L, 2 + k);
    const bool ok = evaluator_run(&e, 1, &err);
    const double value = ok ? e.value[0]->points[0] : NAN;
    evaluator_close(&e);
    double noise[2];
    field_noise(f, (double[]){lua_tonumber(L, 2), lua_tonumber(L, 3), lua_tonumber(L, 4)}, e.t, noise);
    lua_pushnumber(L, value);
    lua_pushnumber(L, NOISE_FACTOR * noise[0]);
    return 2;
}

/* From the lists of its lower and upper ends, which are the second and third arguments. */
static void read_box(lua_State *L, int sides, range *side)
{
    double lower[REGISTER_U + 1], upper[REGISTER_U + 1];
    bind_list(L, 2, sides, lower);
    bind_list(L, 3, sides, upper);
    for (int k = 0; k < sides; k++)
        side[k] = (range){lower[k], upper[k]};
}

/* field:enclose(lower, upper) -> the least and the greatest that its first output can be in that box of x, y,
 * z and t, and how much of it samples could miss; nothing unless it is recorded */
static int field_enclose(lua_State *L)
{
    const field *f = bind_to_field(L, 1);
    range side[4];
    read_box(L, 4, side);
    if (!f->recorded)
        return 0;
    bound *registers = field_bound_registers(f), b[MOST_OUTPUTS];
    field_bound_in_box(f, side, registers, b);
    memory_free(registers);
    lua_pushnumber(L, b->r.lo);
    lua_pushnumber(L, b->r.hi);
    lua_pushnumber(L, b->hidden);
    return 3;
}

static const field *to_reaction(lua_State *L)
{
    const field *f = bind_to_field(L, 1);
    luaL_argcheck(L, f->recorded && f->outputs == 2 && f->code.constants > 0, 1, "it is no reaction");
    return f;
}

/* reaction:with(u, x, y, z, t) -> its value and its slope, which need not be finite */
static int reaction_with(lua_State *L)
{
    const field *f = to_reaction(L);
    evaluator e = evaluator_open(f, lua_tonumber(L, 6));
    e.point[REGISTER_U].points[0] = lua_tonumber(L, 2);
    for (int k = 0; k < 3; k++)
        e.point[k].points[0] = lua_tonumber(L, 3 + k);
    evaluator_run_recorded(&e, 1);
    const double value = e.value[0]->points[0], slope = e.value[1]->points[0];
    evaluator_close(&e);
    lua_pushnumber(L, value);
    lua_pushnumber(L, slope);
    return 2;
}

/* reaction:hidden(lower, upper) -> what could hide along u in that box of x, y, z, t and u */
static int reaction_hidden(lua_State *L)
{
    range side[REGISTER_U + 1];
    read_box(L, REGISTER_U + 1, side);
    lua_pushnumber(L, field_hidden_along_u(to_reaction(L), side));
    return 1;
}

/* reaction:slopes(lower, upper) -> the least and the greatest that its slope can be there */
static int enclose_slope(lua_State *L)
{
    const field *f = to_reaction(L);
    range side[REGISTER_U + 1];
    read_box(L, REGISTER_U + 1, side);
    bound *registers = field_bound_registers(f), b[MOST_OUTPUTS];
    field_bound_reaction(f, side, registers, b);
    memory_free(registers);
    lua_pushnumber(L, b[1].r.lo);
    lua_pushnumber(L, b[1].r.hi);
    return 2;
}

static int field_free(lua_State *L)
{
    lua_field *self = luaL_checkudata(L, 1, TYPE);
    luaL_unref(L, LUA_REGISTRYINDEX, self->function);
    memory_free(self->f.code.constant);
    memory_free(self->f.code.code);
    interpolant_free(self->f.table);
    *self = (lua_field){.function = LUA_NOREF};
    return 0;
}

void bind_field(lua_State *L)
{
    bind_type(L, TYPE,
              (const luaL_Reg[]){{"at", field_at},
                                 {"on", field_on},
                                 {"enclose", field_enclose},
                                 {"with", reaction_with},
                                 {"hidden", reaction_hidden},
                                 {"slopes", enclose_slope},
                                 {"free", field_free},
                                 {NULL, NULL}});
    luaL_setfuncs(L, (const luaL_Reg[]){{"field", field_new}, {"interpolant", interpolant_new}, {NULL, NULL}},
                  0);
}
