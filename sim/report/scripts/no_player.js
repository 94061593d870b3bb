"use strict";
// What the map's scripts ask of the player, on a page where no time passes.

const player = { painters: [], chosen: null, playing: false };
const setPlaying = () => {};
