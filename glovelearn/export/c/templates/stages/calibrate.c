{{ table(me ~ "_columns", columns) }}
{{ table(me ~ "_offsets", offsets) }}
{{ table(me ~ "_matrices", matrices) }}

static void {{ me }}(int frame, float *out)
{
    {{ source }}(frame, out);
    for (int triad = 0; triad < {{ columns | length }}; triad++) {
        const int32_t *columns = {{ me }}_columns + 3 * triad;
        float raw[3];
        /* Three zeros are how a sensor says that it has no reading. */
        if (out[columns[0]] == 0 && out[columns[1]] == 0 && out[columns[2]] == 0) continue;
        for (int i = 0; i < 3; i++) raw[i] = out[columns[i]] - {{ me }}_offsets[3 * triad + i];
        for (int i = 0; i < 3; i++) {
            const float *row = {{ me }}_matrices + 9 * triad + 3 * i;
            out[columns[i]] = row[0] * raw[0] + row[1] * raw[1] + row[2] * raw[2];
        }
    }
}
