// The map and the paths that the page was written with. src/packing.rs has the arrays' layout.

/** @import { Box, Vector } from "./geometry.js" */

/**
 * @typedef {object} FlightRecord
 * @property {number} duration
 * @property {number[]} times
 * @property {Vector[]} points Where the vehicle was at each of the times.
 * @property {{time: number, points: Vector[]}[]} plans
 */

/**
 * @typedef {object} Track
 * @property {number} id
 * @property {Vector} centre
 * @property {Vector} size
 * @property {Vector} velocity In voxels a second.
 * @property {boolean} seen False if its place is a prediction.
 */

/**
 * @typedef {object} Description
 * @property {string} title
 * @property {number} voxelSize
 * @property {Vector} origin The world's index of the page's voxel 0, 0, 0.
 * @property {string} up
 * @property {number | null} sliceAxis
 * @property {number | null} sliceAt In metres.
 * @property {number} blocks
 * @property {number} codes
 * @property {number} spans
 * @property {number} vertices The mesh's.
 * @property {number} triangles
 * @property {boolean} opensWithMesh
 * @property {number[][][]} ramps The colours for outside, inside and height.
 * @property {Vector[]} sensorPath
 * @property {Vector[][]} trajectories
 * @property {Vector | null} start
 * @property {Vector | null} goal
 * @property {FlightRecord | null} flight
 * @property {Track[]} tracks
 * @property {{time: number, tracks: Track[]}[]} earlierTracks Each time that they changed in the flight.
 */

export const [UNKNOWN, FREE, OCCUPIED] = [0, 1, 2];
const SIGHTED = 4;

/** @type {(x: number, y: number, z: number) => number} */
const blockHash = (x, y, z) => ((x >> 3) & 1023) | (((y >> 3) & 1023) << 10) | (((z >> 3) & 1023) << 20);

export class Scene {
  /**
   * @param {Description} description
   * @param {string} base64 The packed arrays.
   * @returns {Promise<Scene>}
   */
  static async unpack(description, base64) {
    const text = atob(base64);
    const packed = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Scene(description, await new Response(stream).arrayBuffer());
  }

  /**
   * @param {Description} description
   * @param {ArrayBuffer} buffer
   */
  constructor(description, buffer) {
    const { blocks, codes, spans } = description;
    let offset = 0;
    const skip = (/** @type {number} */ bytes) => (offset += bytes) - bytes;
    this.description = description;
    this.corners = new Int32Array(buffer, skip(12 * blocks), 3 * blocks);
    this.distances = new Float32Array(buffer, skip(4 * codes), codes);
    this.spanVoxels = new Int32Array(buffer, skip(12 * spans), 3 * spans);
    this.spanTimes = new Float32Array(buffer, skip(8 * spans), 2 * spans);
    const kinds = new Uint8Array(buffer, skip(codes), codes);
    this.states = kinds.map((kind) => kind % SIGHTED);
    /** 1 for each code that is a sighting's. */
    this.sighted = kinds.map((kind) => Number(kind >= SIGHTED));
    this.lowBytes = new Uint8Array(buffer, skip(512 * blocks), 512 * blocks);
    this.highBytes = new Uint8Array(buffer, skip(512 * blocks), 512 * blocks);
    this.spanSighted = new Uint8Array(buffer, skip(spans), spans);
    this.meshSteps = new Uint8Array(buffer, offset);

    /** @type {Map<number, number>} The last block with each hash; `chain` leads to the others. */
    this.table = new Map();
    this.chain = new Int32Array(blocks);
    for (let block = 0; block < blocks; block++) {
      const [x, y, z] = this.corner(block);
      this.chain[block] = this.table.get(blockHash(x, y, z)) ?? -1;
      this.table.set(blockHash(x, y, z), block);
    }

    const finite = this.distances.filter(Number.isFinite);
    /** The ends of the distance scale, in metres. */
    this.farthest = finite.reduce((a, b) => Math.max(a, b), description.voxelSize);
    this.deepest = finite.reduce((a, b) => Math.min(a, b), -0.1 * this.farthest);

    /** @type {Map<number, number>[]} The free voxels in each observed layer across each axis. */
    this.freeByLayer = [new Map(), new Map(), new Map()];
    /** Three coordinates for each occupied voxel. */
    this.occupied = this.survey();
    /** 1 for each of those that is a sighting. */
    this.occupiedSighted = Uint8Array.from({ length: this.occupied.length / 3 }, (_, voxel) => {
      const [x, y, z] = this.occupied.subarray(3 * voxel, 3 * voxel + 3);
      return this.sighted[this.codeAt(x, y, z)];
    });
    const ends = (/** @type {(a: number, b: number) => number} */ pick) =>
      this.freeByLayer.map((layers) => (blocks ? [...layers.keys()].reduce((a, b) => pick(a, b)) : 0));
    /** @type {Box} Round the observed voxels. */
    this.bounds = { low: ends(Math.min), high: ends(Math.max).map((last) => last + 1) };
  }

  /** @returns {{vertices: Int32Array, corners: Int32Array}} Each vertex is its place and its normal's bytes. */
  mesh() {
    const count = this.description.vertices;
    let [at, value] = [0, 0];
    const next = () => {
      let zigzag = 0;
      for (let shift = 0, more = 1; more; shift += 7, at++) {
        zigzag |= (this.meshSteps[at] & 127) << shift;
        more = this.meshSteps[at] >> 7;
      }
      return (value = (value + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0);
    };
    const vertices = new Int32Array(4 * count);
    for (const axis of [0, 1, 2]) for (let i = 0; i < count; i++) vertices[4 * i + axis] = next();
    for (const axis of [0, 1, 2]) for (let i = 0; i < count; i++) vertices[4 * i + 3] |= (next() & 255) << (8 * axis);
    return { vertices, corners: new Int32Array(3 * this.description.triangles).map(next) };
  }

  /**
   * Fills `freeByLayer`, and lists the occupied voxels.
   * @returns {Int32Array}
   */
  survey() {
    const occupied = [];
    for (let block = 0; block < this.description.blocks; block++) {
      const corner = this.corner(block);
      const [seen, free] = [new Uint8Array(24), new Uint8Array(24)];
      for (let place = 0; place < 512; place++) {
        const state = this.states[this.codeIn(block, place)];
        if (state === UNKNOWN) continue;
        for (let axis = 0; axis < 3; axis++) {
          const layer = 8 * axis + ((place >> (3 * axis)) & 7);
          seen[layer] = 1;
          if (state === FREE) free[layer]++;
        }
        if (state === OCCUPIED) {
          occupied.push(corner[0] + (place & 7), corner[1] + ((place >> 3) & 7), corner[2] + (place >> 6));
        }
      }
      seen.forEach((observed, layer) => {
        const [counts, level] = [this.freeByLayer[layer >> 3], corner[layer >> 3] + (layer & 7)];
        if (observed) counts.set(level, (counts.get(level) ?? 0) + free[layer]);
      });
    }
    return Int32Array.from(occupied);
  }

  /**
   * A block's lowest voxel.
   * @param {number} block
   * @returns {Vector}
   */
  corner(block) {
    return [this.corners[3 * block], this.corners[3 * block + 1], this.corners[3 * block + 2]];
  }

  /**
   * @param {number} block
   * @param {number} place
   * @returns {number} An index into `states` and `distances`.
   */
  codeIn(block, place) {
    return this.lowBytes[512 * block + place] | (this.highBytes[512 * block + place] << 8);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} z
   * @returns {number} An index into `states` and `distances`.
   */
  codeAt(x, y, z) {
    const { corners, chain } = this;
    for (let block = this.table.get(blockHash(x, y, z)) ?? -1; block >= 0; block = chain[block]) {
      const at = 3 * block;
      if (corners[at] === (x & ~7) && corners[at + 1] === (y & ~7) && corners[at + 2] === (z & ~7)) {
        return this.codeIn(block, (x & 7) | ((y & 7) << 3) | ((z & 7) << 6));
      }
    }
    return 0;
  }

  /**
   * The world's coordinate for one of the page's.
   * @param {number} axis
   * @param {number} voxels
   * @returns {number}
   */
  metres(axis, voxels) {
    return (this.description.origin[axis] + voxels) * this.description.voxelSize;
  }

  /**
   * Metres as text, with the decimals that a voxel's centre needs.
   * @param {number} metres
   * @returns {string}
   */
  format(metres) {
    const half = this.description.voxelSize / 2;
    const decimals = [1, 2, 3, 4, 5, 6].find((n) => Math.abs(Number(half.toFixed(n)) - half) < half / 99);
    return metres.toFixed(decimals ?? 7);
  }
}
