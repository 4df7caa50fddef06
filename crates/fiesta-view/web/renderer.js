// One picture, from the layers.

import { showCompass } from "./compass.js";
import { add, scaled } from "./geometry.js";
import { uploadRamps } from "./gl.js";
import { MeshLayer } from "./mesh.js";
import { PathLayer } from "./paths.js";
import { SliceLayer } from "./slice.js";
import { TrackLayer, labelTracks } from "./tracks.js";
import { VoxelLayer } from "./voxels.js";
/** @import { Camera } from "./camera.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Scene } from "./scene.js" */

export class Renderer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Scene} scene
   */
  constructor(gl, scene) {
    this.gl = gl;
    this.ramps = uploadRamps(gl, scene.description.ramps);
    this.voxels = new VoxelLayer(gl, scene, 0);
    this.sightings = new VoxelLayer(gl, scene, 1);
    /** @type {MeshLayer | null} It is unpacked when it is first shown. */
    this.mesh = null;
    this.tracks = new TrackLayer(gl);
    this.slice = new SliceLayer(gl, scene);
    this.paths = new PathLayer(gl, scene.description);
  }

  /**
   * @param {Camera} camera
   * @param {Outlook} outlook
   */
  draw(camera, outlook) {
    const { gl } = this;
    const [width, height] = camera.size.map((side) => Math.round(side * Math.min(devicePixelRatio, 2)));
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    const { right, back } = camera.basis();
    const shared = {
      ramps: this.ramps,
      clipFromWorld: camera.clipFromWorld(),
      viewport: camera.size,
      eye: camera.eye(),
      light: add(add(scaled(camera.zenith, 0.8), right, 0.45), back, 0.3),
      hovered: outlook.hovered ?? [0.5, 0.5, 0.5],
    };
    gl.viewport(0, 0, width, height);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.depthMask(true);
    gl.disable(gl.BLEND);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    // The page holds only the last mesh.
    const smooth = outlook.smooth && !outlook.replaying;
    if (outlook.show.voxels) (smooth ? (this.mesh ??= new MeshLayer(gl, outlook.scene)) : this.voxels).draw(outlook, shared);

    gl.depthMask(false);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    if (outlook.sliceShown) this.slice.draw(outlook, shared);
    // After the slice, which leaves no depth, so that it never veils them.
    gl.depthMask(true);
    if (outlook.show.moving) this.sightings.draw(outlook, shared);
    gl.depthMask(false);
    const tracks = outlook.tracksShown();
    this.tracks.draw(tracks, camera, shared);
    labelTracks(tracks, camera, outlook);
    if (outlook.show.paths) this.paths.draw(outlook, shared);
    showCompass(camera, outlook.scene.description.voxelSize);
  }
}
