// The least that a script can do: each line from a serial port goes out as a JSON datagram, with no filter.
import { createSocket } from 'node:dgram';
import { ReadlineParser } from '@serialport/parser-readline';
import { SerialPort } from 'serialport';

const [path, port] = process.argv.slice(2);
const socket = createSocket('udp4');
socket.connect(Number(port), '127.0.0.1');
new SerialPort({ path, baudRate: 921600 }).pipe(new ReadlineParser()).on('data', (line: string) => {
  const [timeS, ...readings] = line.split(',').map(Number);
  socket.send(JSON.stringify({ time_s: timeS, readings }));
});
