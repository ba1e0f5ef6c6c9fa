// Keeps the browser's history in step with the page, and says so when the server is gone.

export function render({ model, view, el }) {
  // Each thing that the visitor does is one step of the history. What the page then adjusts by
  // itself, and the rest of a slider's drag, only amend that step.
  let isNewStep = false
  for (const name of ["pointerdown", "keydown", "antxr-action"])
    window.addEventListener(name, () => (isNewStep = true), true)

  const write = () => {
    if (!model.search || model.search == location.search) return
    history[isNewStep ? "pushState" : "replaceState"](null, "", model.search)
    isNewStep = false
  }
  model.on("search", write)
  write()
  window.addEventListener("popstate", () => {
    isNewStep = false
    model.send_msg(location.search)
  })

  // A modal dialog, so that no control behind it takes an edit that nothing would answer.
  const notice = document.createElement("dialog")
  const text = document.createElement("p")
  text.textContent =
    "The connection to the server is lost, so this page can no longer change or save anything. " +
    "Once the server runs, reload: the address keeps the settings, but not uploaded files."
  const reload = Object.assign(document.createElement("button"), { textContent: "Reload" })
  reload.addEventListener("click", () => location.reload())
  notice.append(text, reload)
  notice.addEventListener("close", () => notice.showModal())
  el.append(notice)
  view.model.document.on_event("connection_lost", () => notice.open || notice.showModal())
}
