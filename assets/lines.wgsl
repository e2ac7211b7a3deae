// Draws flat-coloured faces, and lines of a fixed width on screen with smooth edges.

#import bevy_pbr::mesh_view_bindings::view

struct LineMaterial {
    // The eye as a point (w = 1), or the way to it in an orthographic view (w = 0).
    eye: vec4<f32>,
    // A linear colour, and how far everything is taken toward it.
    dimming: vec4<f32>,
    pixels_per_point: f32,
    // How much to firm up the edges of lines, from 1 to 2.
    firmness: f32,
    // What is shorter than this on screen has faded away.
    least_pixels: f32,
    // The sample count shown.
    samples: f32,
    opacity: f32,
    // The height above which a volume's solid is cut away.
    cut: f32,
    // A bit for each part of a volume's solid, set if it is seen through.
    faded: array<vec4<u32>, 128>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> material: LineMaterial;

struct Vertex {
    @location(0) position: vec3<f32>,
    // A line's other end, or a point across a face.
    @location(1) other: vec3<f32>,
    @location(2) colour: vec4<f32>,
    // Half a line's width in points, signed by side (0 for a face), its dash length, and its shift to one side.
    @location(3) stroke: vec3<f32>,
    // The sample counts at which it appears and disappears. In a volume's solid, the first is its part.
    @location(4) life: vec2<f32>,
}

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    @location(0) colour: vec4<f32>,
    // Pixels across the line, half its width and dashes along it, each times w; then w.
    // Dividing by w undoes the perspective correction.
    @location(1) place: vec4<f32>,
    @location(2) height: f32,
}

// Lines lean toward the eye, so that the faces they lie on do not hide them.
fn line_end(position: vec3<f32>) -> vec4<f32> {
    return view.clip_from_world * vec4(position + (material.eye.xyz - position * material.eye.w) * 0.003, 1.0);
}

fn before_near_plane(end: vec4<f32>, other: vec4<f32>) -> vec4<f32> {
    let depth = end.w - end.z;
    let other_depth = other.w - other.z;
    if depth < 0.0 && other_depth > 0.0 {
        return mix(end, other, depth / (depth - other_depth));
    }
    return end;
}

// From 0 where a thing is too small to tell from its neighbours, to 1 at three times that size.
fn nearness(in: Vertex) -> f32 {
    let w = (view.clip_from_world * vec4((in.position + in.other) * 0.5, 1.0)).w;
    let pixels = distance(in.position, in.other) * view.clip_from_view[1][1] * view.viewport.w * 0.5 / max(w, 1e-6);
    let faded = smoothstep(1.0, 3.0, pixels / max(material.least_pixels, 1e-6));
    // Not an `if`: where a branch depends on a uniform alone, Mesa's software driver compiles the shader for every draw.
    return max(faded, step(material.least_pixels, 0.0));
}

@vertex
fn vertex(in: Vertex) -> Fragment {
    var out: Fragment;
    let rgb = in.colour.rgb;
    let decoded = select(pow((rgb + 0.055) / 1.055, vec3(2.4)), rgb / 12.92, rgb <= vec3(0.04045));
    out.colour = vec4(mix(decoded, material.dimming.rgb, material.dimming.a), in.colour.a * material.opacity * nearness(in));
    out.place = vec4(0.0, 1.0, 0.0, 1.0);
    out.height = in.position.y;
#ifdef PARTS
    let part = u32(in.life.x);
    let is_faded = part < 16384u && ((material.faded[(part >> 7u) & 127u][(part >> 5u) & 3u] >> (part & 31u)) & 1u) == 1u;
#ifdef OPAQUE_FACES
    let is_left_out = is_faded;
#else
    let is_left_out = !is_faded;
#endif
#else
    let is_left_out = material.samples < in.life.x || material.samples >= in.life.y;
#endif
    if is_left_out || (out.colour.a == 0.0 && in.stroke.x != 0.0) {
        out.clip = vec4(2.0, 2.0, 2.0, 1.0);
        return out;
    }
    if in.stroke.x == 0.0 {
#ifdef LEANING_FACES
        out.clip = line_end(in.position);
#else
        out.clip = view.clip_from_world * vec4(in.position, 1.0);
#endif
        return out;
    }
    let whole = array(line_end(in.position), line_end(in.other));
    let here = before_near_plane(whole[0], whole[1]);
    let there = before_near_plane(whole[1], whole[0]);
    let span = (there.xy / there.w - here.xy / here.w) * view.viewport.zw * 0.5;
    let pixels = max(length(span), 1e-4);
    // A negative dash length marks the far end, whose span points backward.
    let far = in.stroke.y < 0.0;
    let along = span / pixels;
    let half_width = abs(in.stroke.x) * material.pixels_per_point;
    let across = sign(in.stroke.x) * (half_width + 0.5);
    let aside = across + in.stroke.z * material.pixels_per_point;
    let offset = vec2(-along.y, along.x) * select(aside, -aside, far) - along * half_width * 0.4;
    out.clip = vec4(here.xy + offset * 2.0 / view.viewport.zw * here.w, here.zw);
    let dashes = select(0.0, pixels / (-in.stroke.y * material.pixels_per_point), far);
    out.place = vec4(across, half_width, dashes, 1.0) * here.w;
    return out;
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
#ifdef CUT
    if in.height > material.cut {
        discard;
    }
#endif
#ifdef OPAQUE_FACES
    return in.colour;
#else
    let place = in.place.xyz / in.place.w;
    let cover = clamp(place.y + 0.5 - abs(place.x), 0.0, 1.0) * step(fract(place.z + 0.01), 0.6);
    return vec4(in.colour.rgb, in.colour.a * cover * mix(1.0, material.firmness, 1.0 - cover));
#endif
}
