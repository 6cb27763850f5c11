// Lets a page draw one frame, which `firstFrame` gives as a PNG. More would starve the software renderer.
const request = requestAnimationFrame;
window.firstFrame = new Promise((resolve) => {
  window.requestAnimationFrame = (draw) => {
    window.requestAnimationFrame = () => 0;
    return request((time) => {
      draw(time);
      resolve(document.querySelector("canvas").toDataURL());
    });
  };
});

// For the same reason only the front companies are really drawn, though the counts asked for are kept.
const { drawElementsInstanced } = WebGL2RenderingContext.prototype;
window.instanceCounts = [];
WebGL2RenderingContext.prototype.drawElementsInstanced = function (mode, indices, type, offset, count) {
  window.instanceCounts.push(count);
  drawElementsInstanced.call(this, mode, indices, type, offset, Math.min(count, 300));
};
