#include "finger_heading.h"

#define HINGE_SECONDS 2.0f
#define SPREAD_SECONDS 60.0f
#define NEVER_MEASURED 1e9f
/* The square of the sine of 20 degrees. An axis that is nearer to upright shows too little of the heading. */
#define LEAST_LEAN_SQUARED 0.11697778f

void gl_finger_heading_reset(const gl_stage *stage)
{
    const gl_finger_heading *own = stage->settings;
    gl_fill(own->differences, own->count, NAN);
}

/* The heading difference and its weight; at weight 0, the difference that makes the joint straight. */
GL_LOCAL float measure_link(const gl_link *link, const float *orientations, float *weight)
{
    float q[4], parent[9], child[9];
    gl_multiply(orientations + 4 * link->parent, link->parent_turn, q);
    gl_matrix(q, parent);
    gl_multiply(orientations + 4 * link->child, link->child_turn, q);
    gl_matrix(q, child);
    /* A matrix's first column is the bone and its second the hinge; its first two rows are the view from above. */
    float level_hinge = parent[1] * parent[1] + parent[4] * parent[4];
    float lean_squared = sqrtf(level_hinge * (child[1] * child[1] + child[4] * child[4]));
    int axis = lean_squared > LEAST_LEAN_SQUARED;
    *weight = 0;
    if (axis) {
        /* Spread is mistaken for heading as far as the back of the parent segment faces up or down. */
        float level = parent[8] * parent[8] / level_hinge, sideways = link->sideways_seconds;
        *weight = lean_squared / (level * sideways * sideways + (1 - level) * HINGE_SECONDS * HINGE_SECONDS);
    }
    return atan2f(parent[3 + axis] * child[axis] - parent[axis] * child[3 + axis],
                  parent[axis] * child[axis] + parent[3 + axis] * child[3 + axis]);
}

void gl_finger_heading_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_finger_heading *own = stage->settings;
    float headings[GL_WIDEST / 4 + 1] = {0}, *orientations = out + stage->width - 4 * own->sensors;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->count; k++) {
        const gl_link *link = own->links + k;
        float weight, measured = measure_link(link, orientations, &weight);
        if (isnan(own->differences[k])) {
            own->differences[k] = measured;
            own->variances[k] = weight > 0 ? SPREAD_SECONDS : NEVER_MEASURED;
        } else {
            own->variances[k] += stage->seconds;
            float evidence = own->variances[k] * weight * stage->seconds;
            float step = gl_wrap(measured - own->differences[k], GL_PI) * evidence / (1 + evidence);
            own->differences[k] += step;
            own->variances[k] /= 1 + evidence;
        }
        /* A sensor's correction is the sum of the differences along its way from the reference. */
        if (link->to_child) headings[link->child] = headings[link->parent] + own->differences[k];
        else headings[link->parent] = headings[link->child] - own->differences[k];
    }
    for (int sensor = 0; sensor < own->sensors; sensor++)
        gl_turn_heading(orientations + 4 * sensor, headings[sensor], orientations + 4 * sensor);
}
