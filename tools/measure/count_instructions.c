/* A plugin for qemu-aarch64 7.2 that prints how many instructions a program of one thread ran, and how many
 * of them were NEON operations on vectors. Debian ships no header for plugins, so what is used is declared
 * here. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct block;
struct instruction;
enum { INLINE_ADD_U64 };

size_t qemu_plugin_tb_n_insns(const struct block *block);
struct instruction *qemu_plugin_tb_get_insn(const struct block *block, size_t index);
const void *qemu_plugin_insn_data(const struct instruction *instruction);
void qemu_plugin_register_vcpu_tb_exec_inline(struct block *block, int operation, void *sum, uint64_t step);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*translated)(uint64_t, struct block *));
void qemu_plugin_register_atexit_cb(uint64_t plugin, void (*ended)(uint64_t, void *), void *user);
int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv);

const int qemu_plugin_version = 1;

/* In A64, the Advanced SIMD operations on vectors have these bits; loads, stores and scalar ones do not. */
#define VECTOR_MASK UINT32_C(0x9E000000)
#define VECTOR_BITS UINT32_C(0x0E000000)

static uint64_t all, vector;

static void translated(uint64_t plugin, struct block *block)
{
    (void)plugin;
    const size_t count = qemu_plugin_tb_n_insns(block);
    uint64_t vectors = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t word;
        memcpy(&word, qemu_plugin_insn_data(qemu_plugin_tb_get_insn(block, i)), sizeof word);
        vectors += (word & VECTOR_MASK) == VECTOR_BITS;
    }
    qemu_plugin_register_vcpu_tb_exec_inline(block, INLINE_ADD_U64, &all, count);
    if (vectors > 0)
        qemu_plugin_register_vcpu_tb_exec_inline(block, INLINE_ADD_U64, &vector, vectors);
}

static void ended(uint64_t plugin, void *user)
{
    (void)plugin, (void)user;
    printf("%" PRIu64 " %" PRIu64 "\n", all, vector);
    fflush(stdout);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv)
{
    (void)info, (void)argc, (void)argv;
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, translated);
    qemu_plugin_register_atexit_cb(plugin, ended, NULL);
    return 0;
}
