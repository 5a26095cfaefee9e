/* The player's board on this computer. */
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

static FILE *input, *output;
static void *buffer;

int board_read(void *into, size_t bytes)
{
    return fread(into, 1, bytes, input) == bytes;
}

void board_write(const void *from, size_t bytes)
{
    if (fwrite(from, 1, bytes, output) != bytes) exit(1);
}

/* Exactly as large as asked, so that a sanitizer sees any read past the end. */
void *board_buffer(size_t bytes)
{
    free(buffer);
    return buffer = malloc(bytes);
}

uint32_t board_ticks(void)
{
    return 0;
}

uint32_t board_stack_bytes(void)
{
    return 0;
}

int main(void)
{
    input = fopen("input", "rb");
    output = fopen("output", "wb");
    return !input || !output || play() || fclose(output);
}
