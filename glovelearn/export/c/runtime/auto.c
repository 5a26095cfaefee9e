#include "auto.h"

#define LARGEST_VALUE 1e4f /* keeps every sum of squares finite */

void gl_place_part_means(const gl_view *view, const gl_series *laid_out)
{
    for (int part = 0; part < view->seen.frames; part++)
        gl_part_mean(laid_out, part, view->seen.frames, view->seen.values + part * view->seen.width);
}

void gl_place_features(const gl_view *view, const gl_series *laid_out)
{
    const int size = view->seen.width;
    float *placed = view->seen.values;
    gl_fill(placed, size, 0);
    for (int i = 0; i < size; i++) {
        float value = view->feature(view->features, laid_out, i) - view->centre[i];
        if (view->scales) placed[i] = value * view->scales[i];
        for (int k = 0; view->projection && k < size; k++) placed[k] += value * view->projection[i * size + k];
    }
    for (int k = 0; k < size; k++) placed[k] = gl_clip(placed[k], LARGEST_VALUE);
}

float gl_posture_feature(const void *features, const gl_series *laid_out, int index)
{
    return laid_out->values[((const int32_t *)features)[index]];
}

float gl_filter_feature(const void *features, const gl_series *laid_out, int index)
{
    const gl_filters *own = features;
    const int node = own->nodes[index], frames = laid_out->frames, width = laid_out->width, half = frames / 2;
    float sum = 0;
    gl_fill(own->mixed, frames, 0);
    for (int c = 0; c < width; c++) {
        float sign = own->mix[node * width + c];
        for (int frame = 0; sign != 0 && frame < frames; frame++)
            own->mixed[frame] += sign * laid_out->values[frame * width + c];
    }
    for (int frame = own->halves[index] * half; frame < (own->halves[index] + 1) * half; frame++) {
        float response = own->biases[node];
        for (int tap = 0; tap < own->n_taps; tap++) {
            int at = frame + (tap - own->n_taps / 2) * own->dilations[node];
            if (at >= 0 && at < frames) response += own->taps[node * own->n_taps + tap] * own->mixed[at];
        }
        sum += gl_clip(response, 1);
    }
    return sum / (float)half;
}

void gl_measure_spectrum(const void *features, const gl_auto *model, const gl_series *input)
{
    const gl_spectrum *own = features;
    float recent[3][GL_WIDEST]; /* the last three frames, scaled */
    gl_fill(own->memory, 3 * own->count, 0);
    for (int frame = 0; frame < input->frames; frame++) {
        const float *values = gl_frame(input, frame), *earlier = recent[frame < 2 ? 0 : (frame - 2) % 3];
        float *now = recent[frame % 3];
        for (int c = 0; c < input->width; c++)
            now[c] = gl_clip((values[c] - model->offset[c]) / model->scale, LARGEST_VALUE);
        for (int i = 0; i < own->count; i++) {
            const float *filter = own->filters + 3 * own->bands[i];
            float *state = own->memory + 3 * i, change = now[own->columns[i]] - earlier[own->columns[i]];
            float passed = filter[0] * change + filter[1] * state[1] + filter[2] * state[2];
            state[0] += passed * passed / (float)input->frames;
            state[2] = state[1];
            state[1] = passed;
        }
    }
}

float gl_spectrum_feature(const void *features, const gl_series *laid_out, int index)
{
    const gl_spectrum *own = features;
    (void)laid_out;
    return logf(own->memory[3 * index] + own->floor);
}

GL_LOCAL void lay_out(const gl_auto *own, const gl_series *input)
{
    const int last = own->laid_out.frames - 1, width = input->width;
    for (int i = 0; i <= last; i++) {
        float *out = own->laid_out.values + i * width;
        if (last == 0 || (own->antialias && input->frames >= 2 * (last + 1))) {
            gl_part_mean(input, i, last + 1, out);
        } else {
            int before = i * (input->frames - 1) / last, rest = i * (input->frames - 1) % last;
            gl_copy(gl_frame(input, before), width, out);
            const float *after = gl_frame(input, before + (rest > 0));
            for (int c = 0; c < width; c++) out[c] += (after[c] - out[c]) * (float)rest / (float)last;
        }
        for (int c = 0; c < width; c++) out[c] = gl_clip((out[c] - own->offset[c]) / own->scale, LARGEST_VALUE);
    }
}

void gl_auto_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_auto *own = settings;
    gl_fill(scores, classes, 0);
    lay_out(own, input);
    for (const gl_view *view = own->views; view < own->views + own->count; view++) {
        const gl_comparison *comparison = &view->comparison;
        const gl_series *seen = view->place ? &view->seen : &own->laid_out;
        if (view->measure) view->measure(view->features, own, input);
        if (view->place) view->place(view, &own->laid_out);
        if (comparison->prepare) comparison->prepare(comparison->references, seen);
        for (int r = 0; r < comparison->count; r++) {
            float distance = (float)comparison->compare(comparison->references, seen, r);
            float kernel = view->share * expf(-view->gamma * distance);
            for (int k = 0; k < classes; k++) scores[k] += kernel * own->weights[r * classes + k];
        }
    }
}
