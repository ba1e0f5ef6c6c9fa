// `projected` of _drawing/scene.py, as a Bokeh CustomJS: it runs for each step of a drag, and each new frame.
const DEGREES_PER_PIXEL = 0.5
const drag = (model.drag ??= {})
// To Bokeh, a drag that begins with a pause is a press and then moves of the mouse, and no pan.
const event = cb_obj.event_name
if (event == "panstart" || event == "press") {
  const { sx, sy } = cb_obj
  Object.assign(drag, { from: drag.view ?? model.tags[0], sx, sy, step: event == "press" ? "mousemove" : "pan" })
  return
}
if (event == "pressup") drag.step = null
if (event) {
  // While the pan tool is on, a drag moves the picture instead.
  if (event != drag.step || cb_obj.origin.toolbar.gestures.pan.active) return
  drag.view = [
    drag.from[0] - DEGREES_PER_PIXEL * (cb_obj.sx - drag.sx),
    Math.max(-90, Math.min(90, drag.from[1] + DEGREES_PER_PIXEL * (cb_obj.sy - drag.sy))),
  ]
}
if (!drag.view) return
const [a, e] = drag.view.map((angle) => (angle * Math.PI) / 180)
const { sin, cos } = Math
const axes = [
  [-sin(a), cos(a), 0],
  [-sin(e) * cos(a), -sin(e) * sin(a), cos(e)],
  [cos(e) * cos(a), cos(e) * sin(a), sin(e)],
]
const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2]
const seen = (point) => axes.map((axis) => dot(axis, point))

const { width, is_wire, tip } = model.data
const columns = Array.from({ length: 12 }, (_, at) => model.data[`c${at}`])
const elements = Array.from(width, (_, row) => {
  const three = (first) => [0, 1, 2].map((at) => columns[first + at][row])
  const [p, q, r] = [0, 3, 6].map((first) => seen(three(first)))
  const [u, v] = [q, r].map((corner) => corner.map((value, at) => value - p[at]))
  const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
  const facing = Math.abs(dot(normal, lamp)) / (Math.hypot(...normal) || 1)
  const light = ambient + (1 - ambient) * (is_wire[row] ? 0.5 : facing)
  const colour = `rgb(${three(9).map((channel) => Math.round(255 * light * channel))})`
  return { row, p, q, r, colour, depth: p[2] + q[2] + r[2] }
}).sort((one, other) => one.depth - other.depth)
// Not synced, or every step of a drag would send the whole mesh to the server.
const show = (source, data) => source.setv({ data }, { sync: false, check_eq: false })
show(shapes, {
  xs: elements.map(({ p, q, r }) => [p[0], q[0], r[0]]),
  ys: elements.map(({ p, q, r }) => [p[1], q[1], r[1]]),
  colour: elements.map(({ colour }) => colour),
  width: elements.map(({ row }) => width[row]),
  tip: elements.map(({ row }) => tip[row]),
})

const turned = Array.from(ends.data.ends, (both) => {
  const [[x0, y0], [x, y]] = [seen(both.slice(0, 3)), seen(both.slice(3))]
  const heading = Math.atan2(y - y0, x - x0)
  return { x0, y0, x, y, angle: heading - Math.PI / 2, dx: 15 * cos(heading), dy: -15 * sin(heading) }
})
const keys = ["x0", "y0", "x", "y", "angle", "dx", "dy"]
show(arrows, {
  ...arrows.data,
  ...Object.fromEntries(keys.map((key) => [key, turned.map((each) => each[key])])),
})
