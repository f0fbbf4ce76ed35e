/* The sections of a Gmsh file, in formats 2.2, 4.0 and 4.1. */
#include "mesh/gmsh.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* A simplex's shape is its dimension. */
enum { POINT, LINE, TRIANGLE, TETRAHEDRON, QUADRILATERAL, PYRAMID, PRISM, HEXAHEDRON, SHAPES };

typedef struct {
    int shape, nodes;
} element_type;

typedef struct {
    scanner s;
    gmsh_file *file;
    int version; /* 22, 40 or 41; 0 before $MeshFormat */
    bool binary, has_elements, has_groups;
    size_t tag_width; /* the bytes in the binary tag of a node or an element */
    int other_shape;  /* the last in the list above of the shapes met that are not simplices */
    int64_t other_label;
} parser;

static element_type scan_type(scanner *s)
{
    /* Gmsh's numbers for the types of each shape, each with its count of nodes. Corners come first. */
    // clang-format off
    static const short types[SHAPES][20][2] = {
        [POINT] = {{15, 1}},
        [LINE] = {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}},
        [TRIANGLE] = {{2, 3}, {9, 6}, {21, 10}, {23, 15}, {25, 21}, {42, 28}, {43, 36}, {44, 45}, {45, 55},
            {46, 66}, {20, 9}, {22, 12}, {24, 15}, {52, 18}, {53, 21}, {54, 24}, {55, 27}, {56, 30}},
        [TETRAHEDRON] = {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {71, 84}, {72, 120}, {73, 165},
            {74, 220}, {75, 286}, {137, 16}, {32, 22}, {33, 28}, {79, 34}, {80, 40}, {81, 46}, {82, 52},
            {83, 58}},
        [QUADRILATERAL] = {{3, 4}, {16, 8}, {10, 9}, {36, 16}, {37, 25}},
        [PYRAMID] = {{7, 5}, {19, 13}, {14, 14}},
        [PRISM] = {{6, 6}, {18, 15}, {13, 18}},
        [HEXAHEDRON] = {{5, 8}, {17, 20}, {12, 27}, {92, 64}, {93, 125}}};
    // clang-format on
    const int number = scan_int(s);
    for (int i = 0; i < 20; i++)
        for (int shape = 0; shape < SHAPES; shape++)
            if (types[shape][i][0] == number && number != 0)
                return (element_type){shape, types[shape][i][1]};
    scan_fail(s, "element type %d is not a triangle or a tetrahedron; mesh with those alone", number);
    return (element_type){POINT, 1};
}

static bool is(span word, const char *text)
{
    return word.length == strlen(text) && memcmp(word.text, text, word.length) == 0;
}

static void parse_format(parser *p)
{
    scanner *s = &p->s;
    const double version = scan_real(s);
    p->version = version >= 2 && version < 3 ? 22 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
    if (!p->version)
        scan_fail(s, "format %g is not supported; save the mesh with `gmsh -format msh41`", version);
    p->binary = scan_int(s) != 0;
    const int size = scan_int(s);
    if (p->binary && size != 8 && (size != 4 || p->version == 22))
        scan_fail(s, "binary numbers of %d bytes are not supported; save the mesh as text", size);
    s->width = size == 4 ? 4 : 8;
    p->tag_width = p->version == 41 ? s->width : 4;
    if (p->binary) {
        scan_line(s);
        s->binary = true;
        s->swap = false;
        const int one = scan_int(s);
        s->swap = one == 1 << 24;
        if (one != 1 && !s->swap)
            scan_fail(s, "the header says binary but the data are not; save the mesh from Gmsh again");
    }
}

static void parse_names(parser *p)
{
    scanner *s = &p->s;
    for (int32_t count = scan_count(s, 4); count > 0 && !s->failed; count--) {
        const int dim = scan_int(s), tag = abs(scan_int(s));
        span name = scan_line(s);
        const char *close = name.length > 1 ? memrchr(name.text + 1, '"', name.length - 1) : NULL;
        if (close && *name.text == '"')
            name = (span){name.text + 1, (size_t)(close - name.text - 1)};
        PUSH(&p->file->links, gmsh_link) = (gmsh_link){dim, tag, -1, name};
        p->file->solid |= dim == 3;
    }
}

/* The sign of a physical number is an orientation. The interface between two partitions is an entity
 * that bears the physical numbers of its parent, which are of another dimension. */
static void parse_entities(parser *p, bool partitioned)
{
    scanner *s = &p->s;
    table parts_here = {0};
    const int64_t parts = partitioned ? scan_integer(s, p->tag_width) : 0;
    if (partitioned)
        scan_skip_integers(s, 2 * (int64_t)scan_count(s, p->tag_width), 4); /* ghosts */
    int32_t count[4];
    for (int dim = 0; dim < 4; dim++)
        count[dim] = scan_count(s, s->width);
    p->file->solid |= count[3] > 0;
    for (int dim = 0; dim < 4; dim++)
        for (int32_t e = 0; e < count[dim] && !s->failed; e++) {
            const int32_t owner = table_add(&p->file->owners, dim, scan_int(s));
            const int parent_dim = partitioned ? scan_int(s) : dim;
            if (partitioned) {
                scan_int(s);
                const int32_t shared_by = scan_count(s, p->tag_width);
                if (shared_by == 1)
                    table_add(&parts_here, scan_int(s), 0);
                else
                    scan_skip_integers(s, shared_by, 4);
            }
            scan_skip_reals(s, dim == 0 && p->version == 41 ? 3 : 6);
            for (int32_t tags = scan_count(s, s->width); tags > 0 && !s->failed; tags--) {
                const int tag = abs(scan_int(s));
                if (parent_dim == dim)
                    PUSH(&p->file->links, gmsh_link) = (gmsh_link){.dim = dim, .tag = tag, .owner = owner};
            }
            if (dim > 0)
                scan_skip_integers(s, scan_count(s, s->width), 4);
        }
    p->file->partial |= parts_here.keys.count == 1 && parts > 1;
    table_free(&parts_here);
}

static void parse_point(parser *p, int64_t tag)
{
    double x[3];
    for (int k = 0; k < 3; k++) {
        x[k] = scan_real(&p->s);
        if (!isfinite(x[k]))
            scan_fail(&p->s, "node %" PRId64 " has a coordinate that is not finite; mesh the geometry again",
                      tag);
        else if (fabs(x[k]) > 1e50)
            scan_fail(&p->s, "node %" PRId64 " has a coordinate beyond 1e50; use larger units", tag);
    }
    list *points = &p->file->points;
    const int32_t node = table_add(&p->file->nodes, tag, 0);
    if (node == points->count)
        memcpy(list_push(points, sizeof x), x, sizeof x);
    const double *first = (const double *)points->item + 3 * node;
    if (first[0] != x[0] || first[1] != x[1] || first[2] != x[2])
        scan_fail(&p->s,
                  "node %" PRId64 " is given twice, at different points; give each node its own number", tag);
}

/* Format 2 gives the length of its one list as a line of text, even in a binary file. */
static int32_t scan_length(parser *p)
{
    p->s.binary = false;
    const int32_t count = scan_count(&p->s, 4);
    if (p->binary)
        scan_line(&p->s);
    p->s.binary = p->binary;
    return count;
}

static void parse_nodes_2(parser *p, bool parametric)
{
    scanner *s = &p->s;
    for (int32_t count = scan_length(p); count > 0 && !s->failed; count--) {
        parse_point(p, scan_integer(s, 4));
        if (parametric) {
            const int dim = scan_int(s);
            scan_int(s);
            scan_skip_reals(s, dim < 3 ? dim : 0);
        }
    }
}

/* Format 4 has nodes and elements in blocks, one for each entity. Returns the number of blocks. */
static int32_t scan_blocks(parser *p)
{
    const int32_t blocks = scan_count(&p->s, p->s.width);
    scan_count(&p->s, p->s.width);
    scan_skip_integers(&p->s, p->version == 41 ? 2 : 0, p->s.width);
    return blocks;
}

static void scan_entity(parser *p, int *dim, int *tag)
{
    *(p->version == 41 ? dim : tag) = scan_int(&p->s);
    *(p->version == 41 ? tag : dim) = scan_int(&p->s);
    if (*dim < 0 || *dim > 3)
        scan_fail(&p->s, "an entity has dimension %d; the file is damaged, so save it from Gmsh again", *dim);
}

static void parse_nodes_4(parser *p)
{
    scanner *s = &p->s;
    for (int32_t blocks = scan_blocks(p); blocks > 0 && !s->failed; blocks--) {
        int dim = 0, entity = 0;
        scan_entity(p, &dim, &entity);
        const int parameters = scan_int(s) ? dim : 0;
        const int32_t count = scan_count(s, s->width);
        scanner ahead = *s, *tags = p->version == 41 ? &ahead : s; /* 4.1 puts a block's tags first */
        scan_skip_integers(s, p->version == 41 ? count : 0, p->tag_width);
        for (int32_t i = 0; i < count && !s->failed; i++) {
            parse_point(p, scan_integer(tags, p->tag_width));
            scan_skip_reals(s, parameters);
        }
    }
}

static void parse_corners(parser *p, element_type type, int64_t label, int32_t owner)
{
    const int corners = type.shape == POINT || type.shape > TETRAHEDRON ? 0 : type.shape + 1;
    gmsh_element e = {.label = label, .owner = owner};
    for (int i = 0; i < corners; i++) {
        const int64_t tag = scan_integer(&p->s, p->tag_width);
        e.vertex[i] = table_find(&p->file->nodes, tag, 0);
        if (e.vertex[i] < 0)
            scan_fail(&p->s,
                      "element %" PRId64 " uses node %" PRId64 ", which is not among the nodes; save the "
                      "mesh from Gmsh again",
                      label, tag);
    }
    scan_skip_integers(&p->s, type.nodes - corners, p->tag_width);
    if (corners) {
        PUSH(&p->file->elements[type.shape], gmsh_element) = e;
        p->file->curved |= type.nodes > corners;
    } else if (type.shape > p->other_shape) {
        p->other_shape = type.shape;
        p->other_label = label;
    }
}

/* In text each element gives its type and its count of tags; in binary a run of elements shares them.
 * The first tag is the physical number. If that is 0 throughout, the file has no groups. */
static void parse_elements_2(parser *p)
{
    scanner *s = &p->s;
    element_type type = {POINT, 1};
    int32_t run = 0, tags = 0;
    const int32_t links = p->file->links.count;
    for (int32_t count = scan_length(p); count > 0 && !s->failed; count--, run--) {
        while (p->binary && run == 0 && !s->failed) {
            type = scan_type(s);
            run = scan_count(s, 4);
            tags = scan_count(s, 4);
        }
        const int64_t label = scan_integer(s, 4);
        if (!p->binary) {
            type = scan_type(s);
            tags = scan_count(s, 4);
        }
        const int physical = tags > 0 ? abs(scan_int(s)) : 0;
        scan_skip_integers(s, tags - 1, 4);
        const int32_t known = p->file->owners.keys.count;
        const int32_t owner = table_add(&p->file->owners, type.shape, physical);
        p->has_groups |= physical != 0;
        if (owner == known)
            PUSH(&p->file->links, gmsh_link) =
                (gmsh_link){.dim = type.shape, .tag = physical, .owner = owner};
        parse_corners(p, type, label, owner);
    }
    if (!p->has_groups)
        p->file->links.count = links;
}

static void parse_elements_4(parser *p)
{
    scanner *s = &p->s;
    for (int32_t blocks = scan_blocks(p); blocks > 0 && !s->failed; blocks--) {
        int dim = 0, entity = 0;
        scan_entity(p, &dim, &entity);
        const int32_t owner = table_add(&p->file->owners, dim, entity);
        const element_type type = scan_type(s);
        for (int32_t count = scan_count(s, s->width); count > 0 && !s->failed; count--)
            parse_corners(p, type, scan_integer(s, p->tag_width), owner);
    }
}

/* Returns false for a section that it does not know. */
static bool parse_body(parser *p, span name)
{
    const bool old = p->version == 22;
    if (!p->version && !is(name, "MeshFormat"))
        return false;
    p->s.binary = p->binary && !is(name, "MeshFormat") && !is(name, "PhysicalNames");
    if (is(name, "MeshFormat"))
        parse_format(p);
    else if (is(name, "PhysicalNames"))
        parse_names(p);
    else if (!old && (is(name, "Entities") || is(name, "PartitionedEntities")))
        parse_entities(p, !is(name, "Entities"));
    else if (old && (is(name, "Nodes") || is(name, "ParametricNodes")))
        parse_nodes_2(p, !is(name, "Nodes"));
    else if (is(name, "Nodes"))
        parse_nodes_4(p);
    else if (is(name, "Elements"))
        (old ? parse_elements_2 : parse_elements_4)(p);
    else
        return false;
    return true;
}

static void parse_section(parser *p)
{
    scanner *s = &p->s;
    char end[64] = "$End";
    const size_t length = strcspn(s->at, " \t\r\n");
    if (*s->at != '$' || length > sizeof end - 4 || strncmp(s->at, end, 4) == 0) {
        scan_expected(s, "a section such as $Nodes");
        return;
    }
    const span name = {s->at + 1, length - 1};
    memcpy(end + 4, name.text, name.length);
    scan_line(s);
    p->has_elements |= is(name, "Elements");
    p->file->periodic |= is(name, "Periodic") && strtol(s->at, NULL, 10) + p->binary != 0;
    if (!parse_body(p, name)) {
        const char *found = memmem(s->at, (size_t)(s->end - s->at), end, strlen(end));
        s->at = found ? found : s->end;
    }
    if (scan_more(s) && strncmp(s->at, end, strlen(end)) == 0)
        scan_line(s);
    else
        scan_expected(s, end);
}

bool gmsh_parse(const char *bytes, size_t size, gmsh_file *file, error *err)
{
    static const char *const shapes[] = {"quadrilaterals", "pyramids", "prisms", "hexahedra"};
    parser p = {.s = {.begin = bytes, .at = bytes, .end = bytes + size, .err = err}, .file = file};
    scanner *s = &p.s;
    if (strncmp(bytes, "\xff\xfe", 2) == 0 || strncmp(bytes, "\xfe\xff", 2) == 0)
        return error_input(err, "the file is in UTF-16; save it as UTF-8 or ASCII");
    s->at += strncmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    if (!scan_more(s))
        return error_input(err, "the file is empty; save the mesh from Gmsh again");
    if (*s->at != '$' || !memmem(bytes, size, "$MeshFormat", 11))
        return error_input(err, "not a Gmsh mesh of format 2.2, 4.0 or 4.1, which starts with "
                                "$MeshFormat; make one with `gmsh -2 FILE.geo` or `gmsh -3 FILE.geo`");
    s->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    while (scan_more(s))
        parse_section(&p);
    freelocale(s->locale);
    if (s->failed)
        return false;
    if (!p.has_elements)
        return error_input(err, "the file has no cells: it is cut off before $Elements, or was "
                                "saved before meshing; make it again with `gmsh -2` or `gmsh -3`");
    if (p.other_shape)
        return error_input(err,
                           "the mesh has %s, such as element %" PRId64 ", and only triangles and "
                           "tetrahedra are supported; mesh it again without Recombine or Mesh.RecombineAll",
                           shapes[p.other_shape - QUADRILATERAL], p.other_label);
    return true;
}

void gmsh_release(const gmsh_file *file)
{
    table_free(&file->nodes);
    table_free(&file->owners);
    memory_free(file->points.item);
    memory_free(file->links.item);
    for (int dim = 0; dim < 4; dim++)
        memory_free(file->elements[dim].item);
}
