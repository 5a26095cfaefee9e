{% extends "stages/oriented.c" %}
{% block before %}

/* Each joint's two sensors, and the turns that bring them into the joint's frame. */
static const struct joint {
    int parent, child, saddle, curls;
    float parent_turn[4], child_turn[4];
} {{ me }}_joints[{{ joints | length }}] = {
{% for joint in joints %}
    { {{ joint.parent }}, {{ joint.child }}, {{ joint.saddle | int }}, {{ joint.curls | int }}, /* {{ joint.name | comment }} */
      { {{ joint.parent_turn | list | map("number") | join(", ") }} },
      { {{ joint.child_turn | list | map("number") | join(", ") }} } },
{% endfor %}
};
{% endblock %}
{% block body %}
    for (int k = 0; k < {{ joints | length }}; k++) {
        const struct joint *joint = {{ me }}_joints + k;
        float q[4], parent[4], child[4];
        {{ me }}_orientation(in, joint->parent, q);
        multiply(q, joint->parent_turn, parent);
        {{ me }}_orientation(in, joint->child, q);
        multiply(q, joint->child_turn, child);
{% if method == "lin" %}
        *out++ = pitch_of(child) - pitch_of(parent);
{% else %}
        conjugate(parent);
        multiply(parent, child, q);
        float w = q[0], x = q[1], y = q[2], z = q[3];
        float flexion = joint->saddle ? atan2f(2 * (w * y - x * z), 1 - 2 * (x * x + y * y)) : 2 * atan2f(y, w);
        *out++ = within_reach(flexion, joint->curls ? HALF_TURN / 3 : HALF_TURN);
        if (joint->saddle) *out++ = {{ "-" if left }}atan2f(2 * (w * z - x * y), 1 - 2 * (x * x + z * z));
{% endif %}
    }
{% endblock %}
