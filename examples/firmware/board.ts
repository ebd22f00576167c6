// An emulated ATmega328P whose serial port is a pseudo-terminal: node board.js FIRMWARE.bin PORT
import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { avrInstruction, AVRTimer, AVRUSART, CPU, timer1Config, usart0Config } from 'avr8js';
import { SimulatedPort } from '../../firmware-sim/index.js';

const CLOCK_HZ = 16e6;
const [FLASH_BYTES, RAM_BYTES] = [32 * 1024, 2048];
const SLEEP_OPCODE = 0x9588;
/** Firmware that never sleeps still lets the port be served this often. */
const SLICE_CYCLES = 200_000;

/**
 * It is given a byte only when it goes to sleep, and its time stands still while there is none. So its cycle counts
 * depend on the bytes alone, however the host and the machine pace them.
 */
class Microcontroller {
  readonly input: number[] = [];
  readonly output: number[] = [];

  readonly #cpu: CPU;
  readonly #usart: AVRUSART;

  constructor(firmware: Uint8Array) {
    const flash = new Uint8Array(FLASH_BYTES);
    flash.set(firmware);
    this.#cpu = new CPU(new Uint16Array(flash.buffer), RAM_BYTES);
    new AVRTimer(this.#cpu, timer1Config);
    this.#usart = new AVRUSART(this.#cpu, usart0Config, CLOCK_HZ);
    this.#usart.onByteTransmit = (byte) => this.output.push(byte);
  }

  /** Runs for a while. False if it then waits for input. */
  run(): boolean {
    const cpu = this.#cpu;
    for (const end = cpu.cycles + SLICE_CYCLES; cpu.cycles < end;) {
      if (cpu.progMem[cpu.pc] === SLEEP_OPCODE) {
        const byte = this.input.shift();
        if (byte === undefined) return false;
        this.#usart.writeByte(byte, true);
      }
      avrInstruction(cpu);
      cpu.tick();
    }
    return true;
  }
}

const [firmwarePath, portPath] = process.argv.slice(2);
const firmware = readFileSync(firmwarePath);
const port = new SimulatedPort(portPath);
const { terminal } = port;
process.on('exit', () => port.close());
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());

// As on an Arduino, opening the port resets the board.
for (;;) {
  await terminal.waitForHost();
  const chip = new Microcontroller(firmware);
  terminal.onReceive = (bytes) => chip.input.push(...bytes);
  while (terminal.poll()) {
    const isBusy = chip.run();
    await terminal.write(Uint8Array.from(chip.output.splice(0)));
    await (isBusy ? nextTurn() : delay(1));
  }
}
