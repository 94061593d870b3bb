"use strict";
// The time shown and the thing chosen, and the controls that change them. Painters draw from these.

const player = { time: day.opening, chosen: null, playing: false, painters: [], frame: 0 };
const slider = byId("slider");

function paint() {
  for (const painter of player.painters) painter(player.time);
}

function seek(time) {
  player.time = clamp(time, day.start, day.end);
  paint();
}

function choose(thing) {
  player.chosen = thing;
  paint();
}

function setPlaying(playing) {
  cancelAnimationFrame(player.frame);
  player.playing = playing;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (!playing) return paint();
  if (player.time >= day.end) seek(day.start);
  let last;
  const advance = (now) => {
    // A hidden tab gets no frames, and must not leap when it is shown again.
    seek(player.time + Math.min(0.25, (now - (last ?? now)) / 1000) * byId("speed").value);
    last = now;
    if (player.time < day.end) player.frame = requestAnimationFrame(advance);
    else setPlaying(false);
  };
  player.frame = requestAnimationFrame(advance);
}

Object.assign(slider, { min: day.start, max: day.end });
slider.addEventListener("input", () => seek(slider.valueAsNumber));
slider.addEventListener("keydown", (event) => {
  const minutes = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -30, PageUp: 30 }[event.key];
  if (minutes) seek(Math.round(player.time) + minutes);
  else if (event.key === " ") setPlaying(!player.playing);
  else return;
  event.preventDefault();
});
byId("play").addEventListener("click", () => setPlaying(!player.playing));
byId("previous").addEventListener("click", () => seek(moments.findLast(({ time }) => time < player.time)?.time ?? day.start));
byId("next").addEventListener("click", () => seek(moments.find(({ time }) => time > player.time)?.time ?? day.end));
byId("previous").hidden = byId("next").hidden = !moments.length;

player.painters.push((time) => {
  slider.value = time;
  if (byId("clock").value === clockText(time)) return;
  byId("clock").value = clockText(time);
  slider.setAttribute("aria-valuetext", clockText(time));
});
