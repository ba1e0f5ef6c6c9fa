// Keeps a piece of the page equal to a tree from block.py, and reports what the visitor does.
// A node is text, or [tag, attributes, children]. Text is never parsed as HTML.

export function render({ model, el }) {
  let sent = 0
  let revealed = null

  function send(target, value) {
    // For navigation.js. A slider's drag is one action, which the press of the pointer has begun.
    if (target.type != "range") window.dispatchEvent(new Event("antxr-action"))
    model.send_msg({ on: target.dataset.on, value, count: ++sent })
  }

  const howChosen = (event) => (event.shiftKey ? "range" : event.ctrlKey || event.metaKey ? "add" : "")

  function patch(parent, nodes, isCurrent) {
    nodes.forEach((node, index) => {
      let child = parent.childNodes[index]
      const [tag, attributes, children] = typeof node == "string" ? ["#text", {}] : node
      if (child?.nodeName.toLowerCase() != tag || child.dataset?.on != attributes["data-on"]) {
        const made = children ? document.createElement(tag) : document.createTextNode("")
        child ? child.replaceWith(made) : parent.append(made)
        child = made
      }
      if (!children) {
        if (child.data != node) child.data = node
        return
      }
      const { value, ...others } = attributes
      for (const name in child.given) if (!(name in others)) child.removeAttribute(name)
      for (const [name, text] of Object.entries(others))
        if (child.given?.[name] !== text) child.setAttribute(name, text)
      child.given = others
      patch(child, children, isCurrent)
      // Neither over what is being typed, nor over a change that the server has yet to see.
      if (value !== undefined && (child.isFilled ? isCurrent && !child.isTyping : true)) {
        if (child.value !== value || tag == "option") child.value = value
        child.isFilled = tag != "option"
      }
    })
    while (parent.childNodes.length > nodes.length) parent.lastChild.remove()
  }

  function upload(input) {
    const [file] = input.files
    if (!file) return
    const done = (data) => {
      send(input, { name: file.name, size: file.size, data })
      input.value = ""
    }
    // A message over the server's limit would drop the connection without a word.
    if (file.size > input.dataset.limit) return done("")
    const reader = new FileReader()
    reader.onload = () => done(reader.result.split(",").pop())
    reader.readAsDataURL(file)
  }

  el.addEventListener("input", ({ target }) => {
    if (target.type == "range") send(target, target.value)
    else target.isTyping = true
  })
  el.addEventListener("focusout", ({ target }) => (target.isTyping = false))
  el.addEventListener("change", ({ target }) => {
    target.isTyping = false
    if (target.type == "file") upload(target)
    else if (target.dataset.on && target.type != "range") send(target, target.value)
  })
  el.addEventListener("click", (event) => {
    const target = event.target.closest("button, tr")
    if (target?.dataset.on) send(target, howChosen(event))
    if (target?.dataset.copy) {
      // Browsers offer navigator.clipboard only over HTTPS or on localhost.
      el.querySelector(target.dataset.copy).select()
      document.execCommand("copy")
    }
  })
  el.addEventListener("keydown", (event) => {
    const row = event.target
    if (!row.matches("tr[data-on]")) return
    const rows = Array.from(row.parentElement.children)
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -8, PageDown: 8, Home: -Infinity, End: Infinity }
    if (event.key in steps)
      rows[Math.min(Math.max(rows.indexOf(row) + steps[event.key], 0), rows.length - 1)].focus()
    else if (event.key == "Enter") send(row, howChosen(event))
    else if (event.key == " ") send(row, event.shiftKey ? "range" : "add")
    else return
    event.preventDefault()
  })
  model.on("msg:custom", async ({ name, data }) => {
    const bytes = await (await fetch(`data:application/octet-stream;base64,${data}`)).blob()
    const href = URL.createObjectURL(bytes)
    Object.assign(document.createElement("a"), { href, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })

  const show = () => {
    const [seen, nodes] = JSON.parse(model.tree)
    sent = Math.max(sent, seen)
    patch(el, nodes, seen == sent)
    // A list's current row may lie far down, as when an address has chosen it.
    const current = el.querySelector("tr[tabindex='0']")
    if (current && current != revealed)
      requestAnimationFrame(() => current.scrollIntoView({ block: "nearest" }))
    revealed = current
  }
  model.on("tree", show)
  show()
}
