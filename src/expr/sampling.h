/* A field at many places. */
#ifndef GBH_SAMPLING_H
#define GBH_SAMPLING_H

#include "expr/field.h"
#include "expr/places.h"

/* Fills the batch with so many of the places, from `first` on. */
void evaluator_place(const evaluator *e, const places *where, int32_t first, int count);

/* Of its first output. */
bool field_values(const field *f, const places *where, double t, double *values, error *err);

#endif
