/* From the contents of a Gmsh file to a mesh. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/machine.h"
#include "base/memory.h"
#include "mesh/draft.h"
#include "mesh/gmsh.h"

/* Triangles must share one z, up to rounding. */
static bool check_plane(const gmsh_file *file, error *err)
{
    const gmsh_element *triangle = file->elements[2].item;
    const double *point = file->points.item, *origin = point + 3 * triangle->vertex[0];
    double reach[3] = {0};
    for (int32_t t = 0; t < file->elements[2].count; t++)
        for (int i = 0; i < 3; i++)
            for (int k = 0; k < 3; k++)
                reach[k] = greater(reach[k], fabs(point[3 * triangle[t].vertex[i] + k] - origin[k]));
    return reach[2] <= 1e-9 * greater(reach[0], reach[1]) + 1e-14 * fabs(origin[2]) ||
           error_input(err,
                       "the mesh is a surface in 3D: it has no tetrahedra, and z varies over its "
                       "triangles; put it in a plane z = constant or, for a solid, add a Physical Volume and "
                       "use `gmsh -3`");
}

/* Takes the cells and their points, in the order of the mesh to be. Returns the cells' labels. */
static int64_t *take_cells(gmsh_file *file, draft *d)
{
    const gmsh_element *element = file->elements[d->dim].item;
    d->vertices = file->points.count;
    d->point = file->points.item;
    file->points = (list){0};
    for (int32_t v = 0; d->dim == 2 && v < d->vertices; v++)
        d->point[v][2] = 0;
    d->cells = file->elements[d->dim].count;
    d->vertex = NEW(int32_t, d->cells * (d->dim + 1));
    for (int32_t c = 0; c < d->cells; c++)
        memcpy(d->vertex + c * (d->dim + 1), element[c].vertex, (size_t)(d->dim + 1) * sizeof *d->vertex);
    int32_t *former = draft_renumber(d);
    int64_t *label = NEW(int64_t, d->cells);
    for (int32_t c = 0; c < d->cells; c++)
        label[c] = element[former[c]].label;
    memory_free(former);
    return label;
}

static int by_tag(const void *first, const void *second)
{
    const gmsh_link *a = first, *b = second;
    if (a->tag != b->tag)
        return a->tag < b->tag ? -1 : 1;
    if (a->owner != b->owner)
        return a->owner < b->owner ? -1 : 1;
    return (a->name.text > b->name.text) - (a->name.text < b->name.text);
}

static void sort_links(list *links)
{
    if (links->item)
        qsort(links->item, (size_t)links->count, sizeof(gmsh_link), by_tag);
}

/* The number P in a name "_part{K}_physical{P}_dim{D}", or 0. */
static int partitioned_group(span name)
{
    char text[64], sign[2], digits[10];
    snprintf(text, sizeof text, "%.*s", (int)lesser((double)name.length, sizeof text), name.text);
    const bool found = sscanf(text, "_part{%*[0-9]}_physical{%9[0-9]}", digits) == 1 ||
                       sscanf(text, "_part{%*[0-9]}_physical{%1[-]%9[0-9]}", sign, digits) == 2;
    return found ? (int)strtol(digits, NULL, 10) : 0;
}

/* Mesh.PartitionCreatePhysicals may move the elements of a group to new ones, one for each partition. They
 * are put back in the user's group too. */
static void rejoin_partitions(list *links, int dim)
{
    sort_links(links);
    int piece = -1, whole = 0;
    for (int32_t i = 0, count = links->count; i < count; i++) {
        const gmsh_link link = ((const gmsh_link *)links->item)[i];
        if (link.dim == dim && link.owner < 0) {
            piece = link.tag;
            whole = partitioned_group(link.name);
        } else if (link.dim == dim && link.tag == piece && whole) {
            PUSH(links, gmsh_link) = (gmsh_link){.dim = dim, .tag = whole, .owner = link.owner};
        }
    }
}

/* Takes the groups of facets, in the order of their numbers. Returns false if they are too large. */
static bool take_groups(gmsh_file *file, draft *d)
{
    const gmsh_element *facet = file->elements[d->dim - 1].item;
    const int32_t facets = file->elements[d->dim - 1].count;
    /* Each owner's facets form a chain of indices plus one. */
    int32_t *first = NEW(int32_t, file->owners.keys.count), *next = NEW(int32_t, facets);
    for (int32_t f = facets; f > 0; f--) {
        next[f - 1] = first[facet[f - 1].owner];
        first[facet[f - 1].owner] = f;
    }
    rejoin_partitions(&file->links, d->dim - 1);
    sort_links(&file->links);
    const gmsh_link *link = file->links.item;
    list marks = {0};
    mesh_group *group = NULL;
    d->group = NEW(mesh_group, file->links.count);
    for (int32_t i = 0; link && i < file->links.count; i++) {
        if (link[i].dim != d->dim - 1)
            continue;
        if (!group || group->tag != link[i].tag)
            group = &d->group[d->groups++];
        group->tag = link[i].tag;
        if (link[i].owner < 0)
            snprintf(group->name, MESH_NAME_SIZE, "%.*s",
                     (int)lesser((double)link[i].name.length, MESH_NAME_SIZE), link[i].name.text);
        else
            for (int32_t f = first[link[i].owner]; f && d->marks < SCAN_MOST; f = next[f - 1]) {
                for (int k = 0; k < d->dim; k++)
                    PUSH(&marks, int32_t) = facet[f - 1].vertex[k];
                group->count++;
                d->marks++;
            }
    }
    d->mark = marks.item ? marks.item : NEW(int32_t, 1);
    memory_free(first);
    memory_free(next);
    return d->marks < SCAN_MOST;
}

static mesh *assemble(gmsh_file *file, error *err)
{
    draft d = {.dim = file->elements[3].count ? 3 : 2};
    if (file->elements[d.dim].count == 0) {
        error_input(err,
                    "the file has no cells (triangles or tetrahedra); use `gmsh -2` or `gmsh -3`, and "
                    "add a Physical Surface or Volume, since Gmsh saves only what is in a physical group if "
                    "there are any");
        return NULL;
    }
    if (d.dim == 2 && !check_plane(file, err))
        return NULL;
    if (d.dim == 2 && file->solid) {
        error_input(
            err,
            "the file declares a volume but holds no cells of it, only triangles; add a Physical Volume and "
            "use `gmsh -3` or, for a plane domain, delete the volume from the geometry");
        return NULL;
    }
    const bool fits =
        take_groups(file, &d) || error_input(err, "the groups are too large for 32-bit indices; use fewer");
    int64_t *label = take_cells(file, &d);
    mesh *m = draft_build(&d);
    if (d.groups > 0 && d.marks == 0)
        mesh_note(m,
                  "no element is in a boundary group; in format 2.2, Mesh.SaveAll and -save_all cause this");
    if (file->curved)
        mesh_note(
            m, "the elements are of higher order; only their corners are used, so their sides are straight");
    if (file->periodic)
        mesh_note(m, "periodic links are ignored; the linked sides are ordinary boundaries");
    if (file->partial)
        mesh_note(
            m, "the file holds one partition of several; for all, save without Mesh.PartitionSplitMeshFiles");
    if (!fits || !mesh_check(m, label, err)) {
        mesh_free(m);
        m = NULL;
    }
    memory_free(label);
    return m;
}

mesh *gmsh_mesh(const char *bytes, size_t size, error *err)
{
    gmsh_file file = {0};
    mesh *m = gmsh_parse(bytes, size, &file, err) ? assemble(&file, err) : NULL;
    gmsh_release(&file);
    return m;
}

/* Returns the file's bytes and a null character, or NULL. */
static char *load(const char *path, size_t *size, error *err)
{
    struct stat status;
    FILE *stream = NULL;
    if (stat(path, &status) != 0 || (S_ISREG(status.st_mode) && !(stream = fopen(path, "rb"))))
        error_input(err, "cannot open the file: %s; check its name", strerror(errno));
    else if (!stream)
        error_input(err, "this is a %s, not a file; name a .msh file",
                    S_ISDIR(status.st_mode) ? "directory" : "pipe or a device");
    if (!stream)
        return NULL;
    char *bytes = NULL;
    if (4 * (double)status.st_size > machine_memory()) {
        error_input(err, "the file is too large for this machine's memory; use a coarser mesh");
    } else {
        bytes = NEW(char, status.st_size + 1);
        *size = fread(bytes, 1, (size_t)status.st_size, stream);
    }
    if (ferror(stream)) {
        error_input(err, "cannot read the file: %s", strerror(errno));
        memory_free(bytes);
        bytes = NULL;
    }
    fclose(stream);
    return bytes;
}

mesh *mesh_read(const char *path, error *err)
{
    size_t size = 0;
    char *bytes = load(path, &size, err);
    mesh *m = bytes ? gmsh_mesh(bytes, size, err) : NULL;
    memory_free(bytes);
    return m;
}
