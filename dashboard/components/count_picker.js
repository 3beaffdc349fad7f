// Shows the charts of the count under the slider's thumb, without waiting for the server. See count_picker.py.

const SLIDER = ".st-key-count [aria-valuetext]";

export default function ({ data, parentElement, setTriggerValue }) {
  const [style, status, row] = ["style", "p", ".count-buttons"].map((part) => parentElement.querySelector(part));
  const onSlider = () => Number(document.querySelector(SLIDER)?.getAttribute("aria-valuetext") ?? data.count);

  // An attribute switches the charts, since a changed style sheet would restyle the whole page.
  const rules = data.labels.map((_, at) => `[data-count="${at + 1}"] [class*="st-key-frame-${at + 1}-"]`);
  const sheet = `[data-count] [class*="st-key-frame-"] { visibility: hidden; } ${rules} { visibility: visible; }`;
  if (style.textContent !== sheet) style.textContent = sheet;

  function show(count) {
    const ready = data.ready.includes(count);
    // Whatever still shows another count fades until the server has caught up.
    const fade = (part, stale) => (part.style.opacity = stale && count !== data.count ? 0.3 : "");
    for (const charts of document.querySelectorAll(".st-key-end_members, .st-key-abundances")) {
      charts.dataset.count = ready ? count : data.count;
      fade(charts, !ready);
    }
    for (const part of document.querySelectorAll(".st-key-headline, .st-key-cautions")) fade(part, true);
    status.textContent = data.labels[count - 1] ?? "";
    [...row.children].forEach((button, at) => button.setAttribute("aria-pressed", at + 1 === count));
  }

  // The buttons outlive a rerun, so that the keyboard keeps its place. So does a click that is on its way.
  while (row.children.length > data.labels.length) row.lastChild.remove();
  data.labels.forEach((label, at) => {
    const button = row.children[at] ?? row.appendChild(document.createElement("button"));
    button.title = button.ariaLabel = label;
    button.onclick = () => {
      show((row.clicked = at + 1));
      setTriggerValue("picked", at + 1);
    };
  });
  row.style.cssText = `height: ${data.height}px; margin: 0 ${data.margin}px`;
  if (row.clicked === data.count) row.clicked = null;
  show(row.clicked ?? onSlider());

  const observer = new MutationObserver((changes) => {
    if (!changes.some((change) => change.target.matches(SLIDER))) return;
    row.clicked = null;
    show(onSlider());
  });
  observer.observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"] });
  return () => {
    observer.disconnect();
    show(data.count); // the next page may reuse what was faded
  };
}
