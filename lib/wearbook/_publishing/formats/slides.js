const slides = [...document.querySelectorAll("section")], [back, next] = document.querySelectorAll("nav button");
let current;

function show(place) {
  current = Math.max(0, Math.min(slides.length - 1, place));
  slides.forEach((slide, index) => { slide.hidden = index !== current; });
  document.querySelector("nav output").value = `${current + 1} / ${slides.length}`;
  history.replaceState(null, "", `#${current + 1}`);
  scrollTo(0, 0);
}

// The up and down keys are left free, to scroll a long slide.
const steps = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, Home: -Infinity, End: Infinity };
addEventListener("keydown", event => {
  if (event.key in steps && !event.altKey) {
    event.preventDefault();
    show(current + steps[event.key]);
  }
});
back.onclick = () => show(current - 1);
next.onclick = () => show(current + 1);
show((parseInt(location.hash.slice(1)) || 1) - 1);
