#include "relocalise/proof.h"

#include <math.h>

#include "base/units.h"

/* The side of a lorry on a bank can dispute one scan; a house disputes them all. */
enum { DISPUTES_TO_COUNT = 2 };
/* Doubts add up: what has been doubted again and again is more likely hidden for a moment than gone. */
enum { SCANS_TO_CLEAR = 3, MOST_DOUBTS = 30 };

/* After a dispute, the bike must see a street's length that it has not seen before. */
static const double PROOF_M = 120;
/* Roads do change. One that has fitted, landmark by landmark, for this long is the mapped one. */
static const double BEYOND_DISPUTE_M = 300;

void proof_ride(struct proof *proof, double step_m)
{
    proof->owed_m = fmax(proof->owed_m - step_m, 0);
    proof->held_m += step_m;
}

void proof_begin(struct proof *proof, enum testimony testimony, double held_m)
{
    if (testimony == ODOMETRY_AGREES)
        *proof = (struct proof){.held_m = held_m};
    else
        *proof = (struct proof){.owed_m = testimony == ODOMETRY_DISAGREES ? PROOF_M : proof->owed_m};
}

bool proof_is_open(const struct proof *proof)
{
    return proof->held_m < BEYOND_DISPUTE_M;
}

void proof_hear(struct proof *proof, enum scan_verdict verdict)
{
    proof->doubts = clamp_int(proof->doubts + (verdict == SCAN_AGREES ? -1 : SCANS_TO_CLEAR), 0, MOST_DOUBTS);
    proof->disputes = verdict == SCAN_DISPUTES ? proof->disputes + 1 : 0;
    if (proof->disputes >= DISPUTES_TO_COUNT)
        proof->owed_m = PROOF_M;
}

bool proof_stands(const struct proof *proof)
{
    return !proof_is_open(proof) || (proof->owed_m == 0 && proof->doubts == 0);
}

bool proof_fails(const struct proof *proof)
{
    return proof_is_open(proof) && proof->owed_m > 0;
}
