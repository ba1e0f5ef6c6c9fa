// Keeps a piece of the page equal to a tree from block.py, and reports what the visitor does.
// A node is text, or [tag, attributes, children]. Text is never parsed as HTML.

export function render({ model, el }) {
  let sent = 0
  const send = (target, value) => model.send_msg({ on: target.dataset.on, value, count: ++sent })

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
    const target = event.target.closest("button, tr, th")
    if (target?.dataset.on) send(target, event.ctrlKey || event.metaKey ? "add" : "")
    if (target?.dataset.copy) {
      // Browsers offer navigator.clipboard only over HTTPS or on localhost.
      el.querySelector(target.dataset.copy).select()
      document.execCommand("copy")
    }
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
  }
  model.on("tree", show)
  show()
}
