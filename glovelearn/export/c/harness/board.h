/* What the player needs of the machine that it runs on: this computer, or an emulated board. */
#ifndef GL_BOARD_H
#define GL_BOARD_H

#include <stddef.h>
#include <stdint.h>

int play(void);

/* These read the file "input" and write the file "output". Reading gives 0 at the end. */
int board_read(void *buffer, size_t bytes);
void board_write(const void *buffer, size_t bytes);
/* Room for one take, until the next call. */
void *board_buffer(size_t bytes);
/* A timer that runs with the instructions, or 0 where there is none. */
uint32_t board_ticks(void);
/* The deepest that the stack has been below the caller's, or 0 where that is not known. */
uint32_t board_stack_bytes(void);

#endif
