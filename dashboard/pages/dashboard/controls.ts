import { PLAYBACK_SPEEDS, type PageCommand, type Status } from '../../../src/feeds/dashboard/messages.js';
import { button, element } from '../../views/dom.js';

type Send = (command: PageCommand) => void;

export interface Controls {
  readonly element: HTMLFieldSetElement;
  show(status: Status): void;
}

/** Tare, reset and, where the run can record, the record button. */
export function liveControls(send: Send): Controls {
  let recording = false;
  const tare = button('Tare', () => send({ type: 'tare' }));
  const reset = button('Reset', () => send({ type: 'reset' }));
  const record = button('Record', () => send({ type: recording ? 'stop-recording' : 'start-recording' }));
  const file = element('span', 'muted file');
  tare.title = 'Make the present yaw 0';
  reset.title = 'Forget the attitude and the learnt bias, and align afresh';
  record.hidden = true;
  return {
    element: element('fieldset', 'controls', file, record, tare, reset),
    show({ recorder }) {
      recording = recorder?.recording ?? false;
      record.hidden = !recorder;
      record.className = recording ? 'record recording' : 'record';
      setText(record, recording ? 'Stop recording' : 'Record');
      setText(file, recorder?.file ? `${recording ? 'Writing' : 'Saved'} ${recorder.file}` : '');
    },
  };
}

/** Text that is replaced under the pointer loses its selection, and in some browsers its click. */
function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

function clockText(timeS: number): string {
  const tenths = Math.round(timeS * 10);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, '0')}`;
}

/** Play, pause, seek and speed. The space bar plays and pauses too. */
export function playbackControls(send: Send): Controls {
  let playing = false;
  let dragging = false;
  const toggle = button('Play', () => send({ type: playing ? 'pause' : 'play' }));
  const slider = Object.assign(element('input'), {
    type: 'range',
    step: 'any',
    value: '0',
    ariaLabel: 'Position',
  });
  const clock = element('span', 'clock');
  const speeds = element(
    'select',
    '',
    ...PLAYBACK_SPEEDS.map((speed) => new Option(`${speed}×`, String(speed))),
  );
  speeds.ariaLabel = 'Speed';
  speeds.addEventListener('change', () => send({ type: 'speed', speed: Number(speeds.value) }));
  slider.addEventListener('input', () => send({ type: 'seek', positionS: slider.valueAsNumber }));
  slider.addEventListener('pointerdown', () => (dragging = true));
  for (const name of ['pointerup', 'pointercancel']) addEventListener(name, () => (dragging = false));
  addEventListener('keydown', (event) => {
    if (event.key !== ' ' || (event.target !== document.body && event.target !== slider)) return;
    event.preventDefault();
    toggle.click();
  });
  return {
    element: element('fieldset', 'controls playback', toggle, slider, clock, speeds),
    show({ playback }) {
      if (!playback) return;
      playing = playback.playing;
      setText(toggle, playing ? 'Pause' : 'Play');
      setText(clock, `${clockText(playback.positionS)} / ${clockText(playback.durationS)}`);
      slider.max = String(playback.durationS);
      if (!dragging) slider.valueAsNumber = playback.positionS;
      if (document.activeElement !== speeds) speeds.value = String(playback.speed);
    },
  };
}
