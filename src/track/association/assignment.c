/* Successive shortest augmenting paths (Jonker and Volgenant) on a sparse graph. Each row owns one extra
 * column that stands for being left alone, so every search ends, and nearly always after a few steps. */
#include "track/association/assignment.h"

#include "base/units.h"

#include <stdbool.h>
#include <stdlib.h>

struct edge {
    int column;
    float cost;
};

struct row {
    int first_edge, column;
    double potential;
};

struct column {
    int row;      /* its partner, or -1 */
    int via_row;  /* the row before it on the shortest path, or -1 while the search has not reached it */
    bool settled; /* its distance is final */
    double potential, distance;
};

struct assignment {
    int max_rows, max_columns, max_pairings;
    struct edge *edges;
    struct row *rows;
    struct column *columns;
    int *reached; /* the columns that the current search has touched, the settled ones first */
    int reached_count;
};

struct assignment *assignment_create(int max_rows, int max_columns, int max_pairings)
{
    struct assignment *solver = calloc(1, sizeof *solver);
    if (!solver)
        return NULL;
    const size_t rows = (size_t)max_rows + 1;
    *solver = (struct assignment){.max_rows = max_rows,
                                  .max_columns = max_columns,
                                  .max_pairings = max_pairings,
                                  .edges = calloc(rows + max_pairings, sizeof *solver->edges),
                                  .rows = calloc(rows, sizeof *solver->rows),
                                  .columns = calloc(rows + max_columns, sizeof *solver->columns),
                                  .reached = calloc(rows + max_columns, sizeof *solver->reached)};
    if (solver->edges && solver->rows && solver->columns && solver->reached)
        return solver;
    assignment_destroy(solver);
    return NULL;
}

void assignment_destroy(struct assignment *solver)
{
    if (!solver)
        return;
    free(solver->edges);
    free(solver->rows);
    free(solver->columns);
    free(solver->reached);
    free(solver);
}

/* A pairing dearer than being left alone is in no best solution, so it is dropped here. */
static void build_graph(struct assignment *solver, const struct pairing *pairings, int count, int rows,
                        int columns, float unassigned_cost)
{
    int next = 0, edges = 0;
    for (int row = 0; row < rows; row++) {
        solver->rows[row] = (struct row){.first_edge = edges, .column = -1};
        for (; next < count && pairings[next].row <= row; next++) {
            const struct pairing pair = pairings[next];
            if (pair.row == row && pair.column >= 0 && pair.column < columns && isfinite(pair.cost) &&
                pair.cost <= unassigned_cost)
                solver->edges[edges++] = (struct edge){pair.column, pair.cost};
        }
        solver->edges[edges++] = (struct edge){columns + row, unassigned_cost};
    }
    solver->rows[rows].first_edge = edges;
    for (int column = 0; column < columns + rows; column++)
        solver->columns[column] = (struct column){.row = -1, .via_row = -1};
}

static void relax_edges(struct assignment *solver, int row, double distance_to_row)
{
    const double base = distance_to_row - solver->rows[row].potential;
    for (int i = solver->rows[row].first_edge; i < solver->rows[row + 1].first_edge; i++) {
        struct column *column = &solver->columns[solver->edges[i].column];
        const double distance = base + solver->edges[i].cost - column->potential;
        if (column->via_row < 0)
            solver->reached[solver->reached_count++] = solver->edges[i].column;
        else if (column->settled || distance >= column->distance)
            continue;
        column->distance = distance;
        column->via_row = row;
    }
}

/* Moves the nearest column that is still open to reached[place], and returns it. */
static int settle_nearest(struct assignment *solver, int place)
{
    int best = place;
    for (int i = place + 1; i < solver->reached_count; i++)
        if (solver->columns[solver->reached[i]].distance < solver->columns[solver->reached[best]].distance)
            best = i;
    const int column = solver->reached[best];
    solver->reached[best] = solver->reached[place];
    solver->reached[place] = column;
    solver->columns[column].settled = true;
    return column;
}

/* Dijkstra's search from a row that has no column yet to the nearest free column. */
static int find_free_column(struct assignment *solver, int start_row)
{
    solver->reached_count = 0;
    relax_edges(solver, start_row, 0);
    for (int place = 0;; place++) {
        const int column = settle_nearest(solver, place);
        if (solver->columns[column].row < 0)
            return column;
        relax_edges(solver, solver->columns[column].row, solver->columns[column].distance);
    }
}

/* Keeps every reduced cost at or above zero, and at zero along the path found. */
static void shift_potentials(struct assignment *solver, int start_row, double path_length)
{
    solver->rows[start_row].potential += path_length;
    for (int i = 0; i < solver->reached_count; i++) {
        struct column *column = &solver->columns[solver->reached[i]];
        if (column->settled && column->row >= 0) {
            solver->rows[column->row].potential += path_length - column->distance;
            column->potential -= path_length - column->distance;
        }
    }
}

static void add_row(struct assignment *solver, int start_row)
{
    int column = find_free_column(solver, start_row);
    shift_potentials(solver, start_row, solver->columns[column].distance);
    while (column >= 0) {
        const int row = solver->columns[column].via_row;
        const int given_up = solver->rows[row].column;
        solver->columns[column].row = row;
        solver->rows[row].column = column;
        column = given_up;
    }
    for (int i = 0; i < solver->reached_count; i++) {
        solver->columns[solver->reached[i]].via_row = -1;
        solver->columns[solver->reached[i]].settled = false;
    }
}

void assignment_solve(struct assignment *solver, const struct pairing *pairings, int count, int rows,
                      int columns, float unassigned_cost, int *column_of_row)
{
    const int kept_rows = clamp_int(rows, 0, solver->max_rows);
    const int kept_columns = clamp_int(columns, 0, solver->max_columns);
    build_graph(solver, pairings, min_int(count, solver->max_pairings), kept_rows, kept_columns,
                unassigned_cost);
    for (int row = 0; row < kept_rows; row++)
        add_row(solver, row);
    for (int row = 0; row < rows; row++) {
        const bool paired = row < kept_rows && solver->rows[row].column < kept_columns;
        column_of_row[row] = paired ? solver->rows[row].column : -1;
    }
}
