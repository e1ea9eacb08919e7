import type { Output } from '../reporter.js';

const ERASE_DOWN = '\r\x1b[J';
// Were a frame's line to wrap, the next frame would not erase all of it.
const [NO_WRAP, WRAP] = ['\x1b[?7l', '\x1b[?7h'];

/**
 * A terminal with a frame that is redrawn below the ordinary lines. No mode outlasts a write and the cursor is never
 * hidden, so the terminal is left sound even if the process is killed.
 */
export class Screen implements Output {
  private frame = '';

  constructor(private readonly terminal: Output) {}

  /** Writes whole lines above the frame. */
  write(lines: string): void {
    this.redraw(lines, this.frame);
  }

  /** Replaces the frame; an empty one removes it. */
  show(frame: string): void {
    if (frame !== this.frame) this.redraw('', frame);
  }

  private redraw(lines: string, frame: string): void {
    const erase = this.frame === '' ? '' : `\x1b[${this.frame.split('\n').length}A${ERASE_DOWN}`;
    this.frame = frame;
    this.terminal.write(erase + lines + (frame === '' ? '' : `${NO_WRAP}${frame}${WRAP}\n`));
  }
}
