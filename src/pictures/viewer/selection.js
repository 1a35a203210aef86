// The faces that have been clicked: what they are, and the selectors that pick them.
import { rounded, wholes } from "./data.js";
import { areaVector, endsOf } from "./mesh.js";

/** Two areas that agree within this share are the same. */
const ALIKE = 0.01;

/** @typedef {{selector: string, note: string}} Offer */

/** @type {(share: number) => string} */
const inPercent = (share) => `${rounded(100 * share, 2)} %`;

export class Selection {
  /** @param {import("./body.js").Body} body @param {number} division */
  constructor(body, division) {
    this.body = body;
    this.faces = body.given.faces;
    this.division = this.faces.divisions[division];
    this.isOfDesign = division === 0;
    this.surfaceOf = wholes(this.division.surfaceOf);
    this.patchOf = wholes(this.faces.patchOf);
    /** The surfaces, in the order of their clicks. @type {Set<number>} */
    this.chosen = new Set();
    /** The triangle of the last click. */
    this.last = 0;
    /** @type {Uint32Array} */
    this.triangles = new Uint32Array();
    /** @type {Uint32Array} */
    this.border = new Uint32Array();
  }

  /** Takes the surface of a triangle. With `adds`, it keeps the others, or drops that one if it had it.
   * @param {number | null} triangle @param {boolean} adds @returns {void} */
  click(triangle, adds) {
    const { chosen, surfaceOf, body } = this;
    if (!adds) chosen.clear();
    if (triangle !== null && surfaceOf[triangle] < this.division.selectors.length) {
      if (!chosen.delete(surfaceOf[triangle])) chosen.add(surfaceOf[triangle]);
      this.last = triangle;
    }
    const isChosen = (/** @type {number} */ side) => chosen.has(surfaceOf[Math.floor(side / 3)]);
    const sides = [...wholes(body.given.edges), ...wholes(this.isOfDesign ? body.given.tangents : "")];
    this.triangles = body.surface.triangles.filter((_, corner) => isChosen(corner));
    this.border = endsOf(body.surface, Uint32Array.from(sides.filter(isChosen)));
  }

  /** The bore that the one chosen face belongs to. @returns {import("./data.js").Faces["bores"][0] | undefined} */
  bore() {
    const [face] = this.chosen;
    return this.isOfDesign && this.chosen.size === 1 ? this.faces.bores.find((bore) => bore.faces.includes(face)) : undefined;
  }

  /** @returns {string} */
  inWords() {
    const [first] = this.chosen;
    if (first === undefined) return "";
    const bore = this.bore();
    let words = `${this.chosen.size} ${this.isOfDesign ? "faces" : "smooth surfaces"}`;
    if (this.chosen.size === 1) words = this.isOfDesign ? this.faces.shapes[first] : "a smooth surface";
    if (bore) words = bore.faces.length > 1 ? `one of ${bore.faces.length} faces of ${bore.words}` : bore.words;
    const { areas } = this.division;
    if (!areas) return words;
    const area = [...this.chosen].reduce((sum, surface) => sum + Number(areas[surface]), 0);
    return `${words}; area ${this.body.given.isClosed ? rounded(area, 6) : `about ${rounded(area, 3)}`}`;
  }

  /** The patch that was clicked, and how it differs from the face. A CAD program makes two patches of a bore. @returns {Offer} */
  patch() {
    const patch = this.patchOf[this.last];
    let ofPatch = 0;
    let ofFace = 0;
    let ofBoth = 0;
    this.patchOf.forEach((own, triangle) => {
      const isInFace = this.chosen.has(this.surfaceOf[triangle]);
      if (own !== patch && !isInFace) return;
      const area = Math.hypot(...areaVector(this.body.surface, triangle));
      if (own === patch) ofPatch += area;
      if (isInFace) ofFace += area;
      if (own === patch && isInFace) ofBoth += area;
    });
    const notes = [];
    if (ofBoth < (1 - ALIKE) * ofFace) notes.push(`covers only ${inPercent(ofBoth / ofFace)} of this ${this.bore() ? "bore" : "face"}`);
    if (ofBoth < (1 - ALIKE) * ofPatch) notes.push(`has ${inPercent(1 - ofBoth / ofPatch)} of its area elsewhere`);
    return { selector: this.faces.patches[patch], note: notes.length > 0 ? `This patch ${notes.join(", and ")}.` : "" };
  }

  /** @returns {Offer[]} */
  offers() {
    if (this.chosen.size === 0) return [];
    const offers = [{ selector: [...this.chosen].map((surface) => this.division.selectors[surface]).join(" | "), note: "" }];
    const bore = this.bore();
    if (bore) offers.push({ selector: bore.selector, note: bore.alike > 1 ? `All ${bore.alike} bores of about this diameter.` : "" });
    const isLastChosen = this.chosen.size === 1 && this.chosen.has(this.surfaceOf[this.last]);
    if (isLastChosen && this.faces.patches.length > 1) offers.push(this.patch());
    return offers;
  }
}
