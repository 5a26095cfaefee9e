{% if quaternions | length %}
{{ table(me ~ "_quaternions", quaternions) }}
{% endif %}
static int {{ me }}_frames;
static float {{ me }}_period;

static float {{ me }}_time(int frame)
{
    return (float)frame * {{ me }}_period;
}

static void {{ me }}_start(void)
{
    float duration = {{ clock }}({{ frames_in }} - 1);
{% if rate_hz %}
    {{ me }}_period = {{ (1 / rate_hz) | number }};
    {{ me }}_frames = (int)fminf(duration / {{ me }}_period + 1e-4f, MOST_FRAMES) + 1;
{% else %}
    {{ me }}_frames = {{ length or frames_in }};
    {{ me }}_period = {{ me }}_frames > 1 ? duration / (float)({{ me }}_frames - 1) : 0;
{% endif %}
}

static void {{ me }}(int frame, float *out)
{
    float before[{{ width }}], after[{{ width }}], share, time = {{ me }}_time(frame), span = 0;
    int frames = {{ frames_in }}, points = 1;
    if (frames == 1) {
        {{ source }}(0, out);
        return;
    }
{% if antialias %}
    if ({{ me }}_frames > 1 && {{ me }}_frames <= frames / 2) {
        /* The mean over the new frame's interval, which narrows at the ends so that it stays centred. */
        points = frames / {{ me }}_frames;
        span = fminf({{ me }}_period, 2 * fminf(time, {{ clock }}(frames - 1) - time));
    }
{% endif %}
    for (int c = 0; c < {{ width }}; c++) out[c] = 0;
    for (int point = 0; point < points; point++) {
        float offset = span * (((float)point + 0.5f) / (float)points - 0.5f);
        int at = frame_before({{ clock }}, frames, time + offset, &share);
        {{ source }}(at, before);
        {{ source }}(at + 1, after);
        for (int c = 0; c < {{ width }}; c++) out[c] += (before[c] + (after[c] - before[c]) * share) / (float)points;
    }
{% if quaternions | length %}
    int at = frame_before({{ clock }}, frames, time, &share);
    {{ source }}(at, before);
    {{ source }}(at + 1, after);
    for (int k = 0; k < {{ quaternions.size }}; k += 4) {
        float q[4], next[4];
        read_quaternion(before, {{ me }}_quaternions + k, q);
        read_quaternion(after, {{ me }}_quaternions + k, next);
        normalize(q);
        normalize(next);
        slerp(q, next, share);
        for (int i = 0; i < 4; i++) out[{{ me }}_quaternions[k + i]] = q[i];
    }
{% endif %}
}
