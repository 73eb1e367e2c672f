/* assignment.h: the cheapest one-to-one pairing of rows (tracks) with columns (clusters), which is the
 * global nearest neighbour step. Only the pairs that passed a gate are listed, so the work grows with how
 * crowded each neighbourhood is, and not with the size of the table. */
#pragma once

struct pairing {
    int row, column;
    float cost; /* may be negative */
};

struct assignment;

/* Returns NULL when out of memory. */
struct assignment *assignment_create(int max_rows, int max_columns, int max_pairings);
void assignment_destroy(struct assignment *solver);

/* Minimises the cost of the chosen pairings plus unassigned_cost (finite) for each row left alone; a column
 * left alone is free. pairings come sorted by row. Writes rows entries to column_of_row, -1 for a row left
 * alone. Rows, columns and pairings past the capacities, and costs that are not finite, are never chosen.
 * Never allocates. */
void assignment_solve(struct assignment *solver, const struct pairing *pairings, int count, int rows,
                      int columns, float unassigned_cost, int *column_of_row);
