#include "sensors/velodyne/identity.h"

#include <stdio.h>

#include "sensors/bytes.h"

enum { FIRST_BALLOTS = 8, BALLOTS = 256 };

static void count_votes(struct velodyne_identity *identity)
{
    struct velodyne_identity next = {identity->timed, identity->product_byte, .heard = true,
                                     .stamp_ns = identity->stamp_ns};
    for (int i = 0; i < VELODYNE_MODELS; i++)
        if (2 * identity->timing_votes[i] > identity->ballots)
            next.timed = &velodyne_models[i];
    for (int byte = 0; byte <= UINT8_MAX; byte++)
        if (2 * identity->product_votes[byte] > identity->ballots)
            next.product_byte = (uint8_t)byte;
    *identity = next;
}

bool velodyne_identity_add(struct velodyne_identity *identity, const struct velodyne_packet *packet)
{
    const int64_t step_ns = wrapped_difference(packet->stamp_ns, identity->stamp_ns, VELODYNE_HOUR_NS);
    const bool first = !identity->heard;
    if (step_ns == 0 && !first)
        return false;
    /* Old firmware puts changing status there, so an unknown byte counts only once it has won a vote. */
    if (first && velodyne_model_of_product(packet->product_byte))
        identity->product_byte = packet->product_byte;
    identity->heard = true;
    identity->stamp_ns = packet->stamp_ns;
    const struct velodyne_model *timed = velodyne_model_of_timing(step_ns, packet->firings);
    if (timed)
        identity->timing_votes[timed - velodyne_models]++;
    identity->product_votes[packet->product_byte]++;
    if (++identity->ballots < (identity->timed ? BALLOTS : FIRST_BALLOTS))
        return first;
    count_votes(identity);
    return true;
}

/* A bit for each entry of velodyne_models. */
typedef unsigned model_set;

static model_set family_of(const struct velodyne_model *model)
{
    model_set set = 0;
    for (int i = 0; i < VELODYNE_MODELS; i++)
        set |= (model_set)(velodyne_models[i].block_ns == model->block_ns) << i;
    return set;
}

static model_set with_product(uint8_t product_byte)
{
    model_set set = 0;
    for (int i = 0; i < VELODYNE_MODELS; i++)
        set |= (model_set)(velodyne_models[i].product_byte == product_byte) << i;
    return set;
}

static model_set suited_by(const struct velodyne_lasers *lasers)
{
    model_set set = 0;
    for (int i = 0; i < VELODYNE_MODELS; i++)
        set |= (model_set)velodyne_lasers_suit(lasers, &velodyne_models[i]) << i;
    return set;
}

static model_set angled_as(const struct velodyne_model *model)
{
    model_set set = 0;
    for (int i = 0; i < VELODYNE_MODELS; i++)
        set |= (model_set)(velodyne_models[i].angles == model->angles) << i;
    return set;
}

static struct velodyne_choice check_configured(const struct velodyne_identity *identity,
                                               const struct velodyne_model *model,
                                               const struct velodyne_lasers *lasers)
{
    const model_set family = family_of(model), suited = suited_by(lasers) & family;
    const model_set claimed = with_product(identity->product_byte) & family;
    struct velodyne_choice choice = {model, suited != 0, VELODYNE_NO_DOUBT};
    if (identity->timed && identity->timed->block_ns != model->block_ns)
        choice.doubt = VELODYNE_TIMING_DIFFERS;
    else if (lasers->count && !suited)
        choice.doubt = VELODYNE_LASERS_DIFFER;
    else if (claimed && !(claimed & (suited ? suited : angled_as(model))))
        choice.doubt = suited ? VELODYNE_LASERS_DIFFER : VELODYNE_PRODUCT_DIFFERS;
    return choice;
}

struct velodyne_choice velodyne_identity_choose(const struct velodyne_identity *identity,
                                                const struct velodyne_model *configured,
                                                const struct velodyne_lasers *lasers)
{
    if (configured)
        return check_configured(identity, configured, lasers);
    const model_set claimed = with_product(identity->product_byte), suited = suited_by(lasers);
    const bool unknown = identity->product_byte && !claimed;
    model_set left = identity->timed ? family_of(identity->timed) : (1U << VELODYNE_MODELS) - 1;
    const bool believed = left & claimed;
    left &= believed ? claimed : left;
    left &= left & suited ? suited : left;

    struct velodyne_choice choice = {&velodyne_models[__builtin_ctz(left)], left & suited, VELODYNE_NO_DOUBT};
    /* Blank and wrong bytes come from firmware that is older than any but a family's first model. */
    if ((left & ~angled_as(choice.model)) && (believed || unknown))
        choice.doubt = VELODYNE_ANGLES_UNKNOWN;
    else if (lasers->count && !choice.calibrated)
        choice.doubt = VELODYNE_LASERS_DIFFER;
    else if (identity->product_byte && !believed)
        choice.doubt = VELODYNE_PRODUCT_DIFFERS;
    return choice;
}

static void explain_product(const struct velodyne_identity *identity, const struct velodyne_choice *choice,
                            char *text, size_t size)
{
    const struct velodyne_model *claimed = velodyne_model_of_product(identity->product_byte);
    const struct velodyne_model *model = choice->model;
    if (choice->doubt == VELODYNE_ANGLES_UNKNOWN && claimed) /* the next has the same byte */
        snprintf(text, size,
                 "The LiDAR is a %s or a %s, which send alike but aim differently. Set lidar.model to %s or "
                 "%s, or give lidar.laser_file.",
                 claimed[0].title, claimed[1].title, claimed[0].name, claimed[1].name);
    else if (choice->doubt == VELODYNE_ANGLES_UNKNOWN)
        snprintf(text, size,
                 "The product byte 0x%02X is that of no supported LiDAR, so its angles are not known. If it "
                 "is one all the same, set lidar.model.",
                 identity->product_byte);
    else if (claimed && claimed->block_ns == model->block_ns)
        snprintf(text, size, "lidar.model says %s, but the product byte says %s.", model->title,
                 claimed->title);
    else
        snprintf(text, size,
                 "The product byte 0x%02X says %s, but this is read as the %s; set lidar.model=%s to confirm "
                 "it.",
                 identity->product_byte, claimed ? claimed->title : "an unknown model", model->title,
                 model->name);
}

void velodyne_identity_explain(const struct velodyne_identity *identity, const struct velodyne_choice *choice,
                               char *text, size_t size)
{
    text[0] = 0;
    if (choice->doubt == VELODYNE_TIMING_DIFFERS && identity->timed)
        snprintf(text, size, "lidar.model says %s, but the timing is that of the %s.", choice->model->title,
                 identity->timed->title);
    else if (choice->doubt == VELODYNE_LASERS_DIFFER)
        snprintf(text, size, "lidar.laser_file is for another model than the one that sends%s.",
                 choice->calibrated ? "" : ", so the designed angles are used");
    else if (choice->doubt == VELODYNE_ANGLES_UNKNOWN || choice->doubt == VELODYNE_PRODUCT_DIFFERS)
        explain_product(identity, choice, text, size);
}
