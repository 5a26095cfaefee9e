/* Back to the device's range, which is -180 to 180 or 0 to 360 degrees. Angles that fit neither stay. */
{{ table(me ~ "_angles", angles) }}
static float {{ me }}_low[{{ width }}], {{ me }}_high[{{ width }}];

static void {{ me }}_start(void)
{
    min_of({{ measured.name }}, {{ measured.frames }}, {{ width }}, {{ me }}_low);
    max_of({{ measured.name }}, {{ measured.frames }}, {{ width }}, {{ me }}_high);
}

static void {{ me }}(int frame, float *out)
{
    const float reach = HALF_TURN + 1e-4f;
    {{ source }}(frame, out);
    for (int k = 0; k < {{ angles | length }}; k++) {
        int c = {{ me }}_angles[k];
        float centre = {{ me }}_high[c] <= reach ? 0 : HALF_TURN;
        if ({{ me }}_low[c] >= centre - reach && {{ me }}_high[c] <= centre + reach && fabsf(out[c] - centre) > reach)
            out[c] -= 2 * HALF_TURN * whole_turns(out[c] - centre);
    }
}
