/* {{ title | comment }}: a gesture recogniser exported by glovelearn {{ version }}.
{% if simulated %}
   It was trained on SIMULATED data: do not expect it to know a real glove.
{% endif %}

   C99. It needs only libm, and allocates nothing. Its working memory is static, so make one call at a time.

{% if stream %}
       {{ name }}_event event;  // for each frame, {{ NAME }}_STREAM_RATE_HZ times a second:
       if ({{ name }}_stream_push(frame, &event) && event.label >= 0) puts({{ name }}_labels[event.label]);

{% endif %}
{% if predicts %}
       float frames[{{ usual_frames }}][{{ NAME }}_CHANNELS];  // fill with one {{ "posture" if static else "take" }}
       int label = {{ name }}_predict(&frames[0][0], NULL, {{ usual_frames }}, NULL);
       if (label >= 0) puts({{ name }}_labels[label]);

{% endif %}
   The values of a frame, in this order and in these units. Where no unit is named, give the values on the
   scale of the training recordings.

{% for channel in channels %}
       {{ "%3d" | format(loop.index0) }}  {{ channel | comment }}
{% endfor %}
*/
#ifndef {{ NAME }}_H
#define {{ NAME }}_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define {{ NAME }}_CHANNELS {{ channels | length }}
#define {{ NAME }}_CLASSES {{ labels | length }}
{% if predicts %}
#define {{ NAME }}_USUAL_FRAMES {{ usual_frames }} /* of a training {{ "window; pass one window at a time" if windowed else "sample" }} */
#ifndef {{ NAME }}_MOST_FRAMES
{% if copies_take %}
/* A filter keeps a copy of the take. To allow longer ones, or to save RAM, define this for the whole build. */
{% endif %}
#define {{ NAME }}_MOST_FRAMES {{ most_frames }}
#endif
{% endif %}
{% if rate_hz %}
#define {{ NAME }}_RATE_HZ {{ rate_hz | number }} /* of the training recordings */
{% endif %}
{% if stream %}
#define {{ NAME }}_STREAM_RATE_HZ {{ stream_rate_hz | number }} /* {{ "at which to push frames" if rate_hz else "a guess: the recordings had no clock, so use their true rate" }} */
{% endif %}

#define {{ NAME }}_REJECTED (-1)  /* unlike any trained gesture */
#define {{ NAME }}_BAD_INPUT (-2) /* a wrong count of frames, NaN, infinity, or times that do not rise */

/* In UTF-8. */
extern const char *const {{ name }}_labels[{{ NAME }}_CLASSES];

{% if stream %}
typedef struct {
    int label;           /* an index into {{ name }}_labels, or {{ NAME }}_REJECTED */
    float confidence;    /* from 0 to 1 */
    uint32_t start, end; /* the gesture's first and last frame, counted from the reset */
} {{ name }}_event;

/* Forgets the stream so far. Call it after a pause in the frames; a program starts in this state. */
void {{ name }}_stream_reset(void);
/* Takes the next frame, and returns 1 when it has filled *event. Give NAN for a reading that is missing. */
int {{ name }}_stream_push(const float frame[{{ NAME }}_CHANNELS], {{ name }}_event *event);
/* At the end of a stream, gives the gestures that were still under way. Call it until it returns 0. */
int {{ name }}_stream_flush({{ name }}_event *event);
{% else %}
/* There is no {{ name }}_stream_push in this export. `glovelearn export` said why, and how to get it. */
{% endif %}
{% if predicts %}

typedef struct {
    int likeliest;    /* an index into {{ name }}_labels, even when it is rejected */
    float confidence; /* its probability, from 0 to 1 */
} {{ name }}_details;

/* Returns an index into {{ name }}_labels, {{ NAME }}_REJECTED or {{ NAME }}_BAD_INPUT.

   frames    n_frames x {{ NAME }}_CHANNELS values, frame after frame. They are only read.
{% if timed %}
   times     Each frame's time in seconds, best counted from the take's start. NULL for evenly spaced
             frames{{ ", at " ~ NAME ~ "_RATE_HZ" if rate_hz }}.
{% else %}
   times     Not read by this model. Pass NULL.
{% endif %}
{% if required_frames %}
   n_frames  Exactly {{ required_frames }}.
{% else %}
   n_frames  From 1 to {{ NAME }}_MOST_FRAMES.
{% endif %}
   details   Filled in unless the input is bad. May be NULL. */
int {{ name }}_predict(const float *frames, const float *times, int n_frames, {{ name }}_details *details);
{% endif %}

#ifdef __cplusplus
}
#endif

#endif
