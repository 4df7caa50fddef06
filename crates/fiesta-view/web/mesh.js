// The lasting obstacles as a smooth surface.

import { Program, uploadTable } from "./gl.js";
/** @import { Uniforms } from "./gl.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Scene } from "./scene.js" */

export class MeshLayer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Scene} scene
   */
  constructor(gl, scene) {
    const { vertices, corners } = scene.mesh();
    this.gl = gl;
    this.count = corners.length;
    this.program = new Program(gl, "mesh");
    this.vertices = uploadTable(gl, vertices, 4);
    this.corners = uploadTable(gl, corners, 4);
  }

  /**
   * @param {Outlook} outlook
   * @param {Uniforms} shared
   */
  draw({ upAxis, upSign, cut, coloured }, shared) {
    const { vertices, corners } = this;
    this.program.draw(this.count, { ...shared, vertices, corners, upAxis, upSign, cut, coloured });
  }
}
