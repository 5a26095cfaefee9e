{% for columns, share in groups %}
{{ table(me ~ "_kin" ~ loop.index, columns) }}
{% endfor %}
static float {{ me }}_offset[{{ width }}], {{ me }}_scale[{{ width }}];

static void {{ me }}_start(void)
{
    float *offset = {{ me }}_offset, *scale = {{ me }}_scale;
    {{ "min_of" if by_range else "mean_of" }}({{ source }}, {{ frames_in }}, {{ width }}, offset);
    {{ "range_of" if by_range else "std_of" }}({{ source }}, {{ frames_in }}, {{ width }}, scale);
{% for columns, share in groups %}
    {   /* A quiet channel is scaled as if it moved a share of what the liveliest of its kind does. */
        const int32_t *kin = {{ me }}_kin{{ loop.index }};
        float least = 0;
        for (int k = 0; k < {{ columns | length }}; k++) least = fmaxf(least, {{ share | number }} * scale[kin[k]]);
        for (int k = 0; k < {{ columns | length }}; k++) scale[kin[k]] = fmaxf(scale[kin[k]], least);
    }
{% endfor %}
    for (int c = 0; c < {{ width }}; c++)
        if (scale[c] <= 1e-9f + 1e-7f * fabsf(offset[c])) scale[c] = 1;
}

static void {{ me }}(int frame, float *out)
{
    {{ source }}(frame, out);
    for (int c = 0; c < {{ width }}; c++) out[c] = (out[c] - {{ me }}_offset[c]) / {{ me }}_scale[c];
}
