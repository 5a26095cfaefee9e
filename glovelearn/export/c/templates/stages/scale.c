{{ table(me ~ "_offset", offset, "double" if exact else "float") }}
{{ table(me ~ "_scale", scale, "double" if exact else "float") }}

static void {{ me }}(int frame, float *out)
{
    {{ source }}(frame, out);
    for (int c = 0; c < {{ width }}; c++) out[c] = (out[c] - {{ me }}_offset[c]) / {{ me }}_scale[c];
}
