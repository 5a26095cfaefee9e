{{ table(me ~ "_columns", columns) }}

static void {{ me }}(int frame, float *out)
{
    float in[{{ width_in }}];
    {{ source }}(frame, in);
    for (int c = 0; c < {{ width }}; c++) out[c] = in[{{ me }}_columns[c]];
}
