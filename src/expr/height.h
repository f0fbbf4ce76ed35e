/* How large a recorded function can be in a box of space and time. */
#ifndef GBH_HEIGHT_H
#define GBH_HEIGHT_H

#include "expr/field.h"
#include "expr/range.h"

/* An upper bound on the sum of the magnitudes of its outputs, tightened by bisecting the box in space. */
double height_in(const field *f, const range space[3], range time);

#endif
