{% set anchors = adapted.anchors %}
#define PARTS {{ anchors.frames_ }}

{{ table("wearer_places", adapted.classes_.searchsorted(model.classes_)) }}
{{ table("wearer_centre", anchors.centre_) }}
{{ table("wearer_scale", anchors.weights_) }}
{{ table("wearer_references", adapted.references_) }}
{{ table("wearer_weights", adapted.weights_) }}

/* The model's scores, corrected by a Laplacian kernel on the means of equal parts of the input. */
static void adapted_score(float *scores)
{
    const float least = {{ (1.5 * adapted.usual_other_ - adapted.usual_top_ / 2) | number }};
    static float vector[PARTS * WIDTH];
    float own[SCORES];
    score(own);
    for (int k = 0; k < CLASSES; k++) scores[k] = {{ adapted.usual_other_ | number }};
    for (int k = 0; k < SCORES; k++) scores[wearer_places[k]] = own[k] < least ? least : own[k];
    for (int i = 0; i < PARTS * WIDTH; i++) {
        int frame = i / WIDTH * FRAMES / PARTS, stop = (i / WIDTH + 1) * FRAMES / PARTS, count = 0;
        float sum = 0;
        do sum += input_frame(frame + count++)[i % WIDTH];
        while (frame + count < stop);
        vector[i] = (sum / (float)count - wearer_centre[i]) * wearer_scale[i];
    }
    for (int r = 0; r < {{ adapted.references_ | length }}; r++) {
        float distance = 0;
        for (int i = 0; i < PARTS * WIDTH; i++) distance += fabsf(vector[i] - wearer_references[r * PARTS * WIDTH + i]);
        float kernel = expf(-distance);
        for (int k = 0; k < CLASSES; k++) scores[k] += kernel * wearer_weights[r * CLASSES + k];
    }
}
