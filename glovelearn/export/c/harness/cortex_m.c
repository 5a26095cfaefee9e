/* The player's board in QEMU: an MPS2 with a Cortex-M4F, or a micro:bit with a Cortex-M0. Files go through
   semihosting. With `-icount shift=0` an instruction lasts a nanosecond, so a timer counts instructions. */
#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UNTOUCHED 0xDEADBEEFu
enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 0x18 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, EXIT_WELL = 0x20026, EXIT_BADLY = 0x20023 };

/* From cortex_m.ld. */
extern uint32_t data_load[], data_start[], data_end[], bss_end[], stack_limit[], stack_top[];

static uint32_t input, output;

static uint32_t semihost(uint32_t operation, uintptr_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uint32_t semihost_block(uint32_t operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    const uintptr_t block[3] = {first, second, third};
    return semihost(operation, (uintptr_t)block);
}

int board_read(void *buffer, size_t bytes)
{
    return semihost_block(SYS_READ, input, (uintptr_t)buffer, bytes) == 0;
}

void board_write(const void *buffer, size_t bytes)
{
    semihost_block(SYS_WRITE, output, (uintptr_t)buffer, bytes);
}

void *board_buffer(size_t bytes)
{
    return (uintptr_t)bss_end + bytes <= (uintptr_t)stack_limit ? bss_end : NULL;
}

#ifdef __ARM_FP

static void start_board(void)
{
    REGISTER(0xE000ED88) |= 0xFu << 20; /* switches the floating-point unit on */
    __asm__ volatile("dsb\n\tisb");
    REGISTER(0x40000008) = REGISTER(0x40000004) = UINT32_MAX; /* the timer's reload and value */
    REGISTER(0x40000000) = 1;
}

uint32_t board_ticks(void)
{
    return ~REGISTER(0x40000004); /* it counts down */
}

#else

static void start_board(void)
{
    REGISTER(0x40008508) = 3; /* a timer of 32 bits */
    REGISTER(0x40008510) = 0; /* with no prescaler */
    REGISTER(0x40008000) = 1;
}

uint32_t board_ticks(void)
{
    REGISTER(0x40008040) = 1; /* captures the count */
    return REGISTER(0x40008540);
}

#endif

static uint32_t *stack_pointer(void)
{
    uint32_t *pointer;
    __asm__ volatile("mov %0, sp" : "=r"(pointer));
    return pointer;
}

uint32_t board_stack_bytes(void)
{
    const uint32_t *deepest = stack_limit;
    while (*deepest == UNTOUCHED) deepest++;
    return (uint32_t)((uintptr_t)stack_pointer() - (uintptr_t)deepest);
}

static void fail(void)
{
    semihost(SYS_EXIT, EXIT_BADLY);
}

void reset(void)
{
    volatile uint32_t *word = data_start;
    for (const uint32_t *from = data_load; word < data_end;) *word++ = *from++;
    while (word < bss_end) *word++ = 0;
    for (word = stack_limit; word < stack_pointer();) *word++ = UNTOUCHED;
    start_board();
    input = semihost_block(SYS_OPEN, (uintptr_t) "input", READ_BINARY, sizeof "input" - 1);
    output = semihost_block(SYS_OPEN, (uintptr_t) "output", WRITE_BINARY, sizeof "output" - 1);
    semihost(SYS_EXIT, play() ? EXIT_BADLY : EXIT_WELL);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fail, fail}};
