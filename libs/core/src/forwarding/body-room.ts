const CAPACITY_BYTES = 96 * 1024 * 1024;
/** What any destination may hold, however much the others do. */
const GUARANTEED_BYTES = 256 * 1024;
const SMALL_BODY_BYTES = 1024 * 1024;

/** Bounds the bodies in a worker's memory, so that destinations which hang cannot fill it or crowd out the rest. */
export class BodyRoom {
  usedBytes = 0;

  /** How much more a destination that holds `heldBytes` may take: up to half of what the others have left. */
  allowance(heldBytes: number): number {
    const leftByOthers = CAPACITY_BYTES - (this.usedBytes - heldBytes);
    return Math.max(Math.floor(Math.max(GUARANTEED_BYTES, leftByOthers / 2) - heldBytes), 0);
  }

  /** A destination that holds nothing may go over its allowance by one body, or it could never send that body. */
  admits(size: number, heldBytes: number): boolean {
    if (size <= this.allowance(heldBytes)) return true;
    return (
      heldBytes === 0 &&
      (size <= SMALL_BODY_BYTES || this.usedBytes + Math.min(size, CAPACITY_BYTES / 2) <= CAPACITY_BYTES)
    );
  }
}
