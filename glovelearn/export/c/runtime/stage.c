#include "stage.h"

void gl_read_take(gl_stage *stage, int frame, float *out)
{
    gl_copy((const float *)stage->settings + (size_t)frame * (size_t)stage->width, stage->width, out);
}

float gl_time(const gl_stage *stage, int frame)
{
    return stage->times ? stage->times[frame] - stage->times[0] : (float)frame * stage->period;
}

GL_LOCAL int times_rise(const gl_stage *take)
{
    for (int frame = 1; take->times && frame < take->frames; frame++) {
        float time = gl_time(take, frame);
        if (!(time > gl_time(take, frame - 1) && time <= FLT_MAX)) return 0;
    }
    return 1;
}

GL_LOCAL int is_complete(gl_stage *stage)
{
    float values[GL_WIDEST];
    for (int frame = 0; frame < stage->frames; frame++) {
        gl_read(stage, frame, values);
        if (!gl_all_finite(values, stage->width)) return 0;
    }
    return 1;
}

int gl_start_take(gl_stage *stages, int last, int complete)
{
    if (!times_rise(stages)) return 0;
    for (int at = 0; at <= last; at++) {
        gl_stage *stage = stages + at;
        if (stage->source) {
            stage->frames = stage->source->frames;
            stage->times = stage->source->times;
            stage->period = stage->source->period;
        }
        stage->next = 0;
        if (stage->start && !stage->start(stage)) return 0;
        if (at == complete && !is_complete(stage)) return 0;
    }
    return 1;
}

GL_LOCAL void read_applied(gl_stage *stage, int frame, float *out)
{
    float in[GL_WIDEST];
    /* A stage with a memory must see every frame in order, so to go back it starts again. */
    if (!stage->reset) stage->next = frame;
    else if (frame < stage->next || stage->next == 0) {
        stage->reset(stage);
        stage->next = 0;
    }
    for (; stage->next <= frame; stage->next++) {
        int at = stage->next;
        gl_read(stage->source, at, in);
        stage->seconds = stage->times && at ? stage->times[at] - stage->times[at - 1] : stage->period;
        stage->apply(stage, in, out);
    }
}

void gl_read(gl_stage *stage, int frame, float *out)
{
    (stage->read ? stage->read : read_applied)(stage, frame, out);
}

void gl_forget(const gl_recent *recent)
{
    for (int row = 0; row < recent->size; row++) recent->frames[row] = -1;
}

const float *gl_read_recent(const gl_recent *recent, gl_stage *source, int frame)
{
    int row = frame % recent->size;
    float *values = recent->rows + row * source->width;
    if (recent->frames[row] != frame) gl_read(source, frame, values);
    recent->frames[row] = frame;
    return values;
}
