{{ table(me ~ "_columns", columns) }}
static float {{ me }}_first[{{ width }}];

static void {{ me }}_start(void)
{
    {{ source }}(0, {{ me }}_first);
}

static void {{ me }}(int frame, float *out)
{
    {{ source }}(frame, out);
    for (int k = 0; k < {{ columns | length }}; k++) out[{{ me }}_columns[k]] -= {{ me }}_first[{{ me }}_columns[k]];
}
