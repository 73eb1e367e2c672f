#include "sensors/velodyne/identity.h"

#include "sensors/bytes.h"

enum { FIRST_BALLOTS = 8, BALLOTS = 256 };

static void vote(int *votes, const struct velodyne_model *model)
{
    if (model)
        votes[model - velodyne_models]++;
}

static const struct velodyne_model *winner(const int *votes, int ballots,
                                           const struct velodyne_model *fallback)
{
    for (int i = 0; i < VELODYNE_MODELS; i++)
        if (2 * votes[i] > ballots)
            return &velodyne_models[i];
    return fallback;
}

void velodyne_identity_add(struct velodyne_identity *identity, const struct velodyne_packet *packet)
{
    const int64_t step_ns = wrapped_difference(packet->stamp_ns, identity->stamp_ns, VELODYNE_HOUR_NS);
    if (step_ns == 0)
        return;
    const struct velodyne_model *claimed = velodyne_model_of_product(packet->product_byte);
    identity->stamp_ns = packet->stamp_ns;
    identity->claimed = identity->claimed ? identity->claimed : claimed;
    vote(identity->timing_votes, velodyne_model_of_timing(step_ns, packet->firings));
    vote(identity->product_votes, claimed);
    if (++identity->ballots < (identity->timed ? BALLOTS : FIRST_BALLOTS))
        return;
    *identity = (struct velodyne_identity){
        .timed = winner(identity->timing_votes, identity->ballots, identity->timed),
        .claimed = winner(identity->product_votes, identity->ballots, identity->claimed),
        .stamp_ns = packet->stamp_ns};
}

const struct velodyne_model *velodyne_identity_model(const struct velodyne_identity *identity)
{
    if (identity->timed)
        return identity->timed;
    return identity->claimed ? identity->claimed : &velodyne_models[0];
}
