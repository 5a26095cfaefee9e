{{ table(me ~ "_columns", columns) }}

static void {{ me }}(int frame, float *out)
{
    float around[{{ size }}][{{ width }}];
    int last = {{ frames_in }} - 1;
    {{ source }}(frame, out);
    if (last < 2) return;
    for (int i = 0; i < {{ size }}; i++) {
        /* The take is mirrored about its first and last frame. */
        int at = frame + i - {{ size // 2 }};
        at = (at < 0 ? -at : at) % (2 * last);
        {{ source }}(at > last ? 2 * last - at : at, around[i]);
    }
    for (int k = 0; k < {{ columns | length }}; k++) {
        int c = {{ me }}_columns[k];
        for (int i = 1; i < {{ size }}; i++) {
            float value = around[i][c];
            int at = i;
            for (; at > 0 && around[at - 1][c] > value; at--) around[at][c] = around[at - 1][c];
            around[at][c] = value;
        }
        out[c] = around[{{ size // 2 }}][c];
    }
}
