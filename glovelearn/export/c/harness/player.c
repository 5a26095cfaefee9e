/* Plays takes and streams to an export, and writes down what it answers and what that cost.

   Each item of the input is its kind, its count of frames, the times of a timed take, and the values. The
   header "played+.h" gives the export's own names the prefix `played`. */
#include "board.h"
#include "played+.h"

enum { TAKE, TIMED_TAKE, STREAM, EVENT, END };

typedef struct {
    int32_t kind, label, likeliest;
    float confidence;
    uint32_t start, end, frame; /* of an event; `frame` is the one that brought it */
    uint32_t most_ticks, stack_bytes, padding;
    uint64_t ticks;
} record;

#ifdef PLAYED_TAKES
static int play_take(int timed, int32_t count)
{
    size_t times = timed ? (size_t)count : 0, bytes = (times + (size_t)count * PLAYED_CHANNELS) * sizeof(float);
    float *values = board_buffer(bytes);
    played_details details = {-1, 0};
    record answer = {.kind = TAKE};
    if (!values || !board_read(values, bytes)) return 0;
    uint32_t before = board_ticks();
    answer.label = played_predict(values + times, timed ? values : NULL, count, &details);
    answer.ticks = board_ticks() - before;
    answer.likeliest = details.likeliest;
    answer.confidence = details.confidence;
    board_write(&answer, sizeof answer);
    return 1;
}
#else
#define play_take(timed, count) 0
#endif

#ifdef PLAYED_STREAM
static void write_event(const played_event *event, int32_t frame)
{
    record found = {.kind = EVENT, .label = event->label, .confidence = event->confidence};
    found.start = event->start;
    found.end = event->end;
    found.frame = (uint32_t)frame;
    board_write(&found, sizeof found);
}

static int play_stream(int32_t count)
{
    float *frame = board_buffer(PLAYED_CHANNELS * sizeof(float));
    record cost = {.kind = STREAM};
    played_event event;
    played_stream_reset();
    for (int32_t at = 0; at < count; at++) {
        if (!frame || !board_read(frame, PLAYED_CHANNELS * sizeof(float))) return 0;
        uint32_t before = board_ticks();
        int found = played_stream_push(frame, &event);
        uint32_t ticks = board_ticks() - before;
        cost.ticks += ticks;
        if (ticks > cost.most_ticks) cost.most_ticks = ticks;
        if (found) write_event(&event, at);
    }
    while (played_stream_flush(&event)) write_event(&event, count - 1);
    board_write(&cost, sizeof cost);
    return 1;
}
#else
#define play_stream(count) 0
#endif

int play(void)
{
    int32_t head[2];
    record last = {.kind = END};
    while (board_read(head, sizeof head))
        if (!(head[0] == STREAM ? play_stream(head[1]) : play_take(head[0] == TIMED_TAKE, head[1]))) return 1;
    last.stack_bytes = board_stack_bytes();
    board_write(&last, sizeof last);
    return 0;
}
