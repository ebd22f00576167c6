import { setTimeout as delay } from 'node:timers/promises';
import { connect, ErrorWithReasonCode, type IClientOptions, type MqttClient } from 'mqtt';
import { InputError } from '../errors.js';
import type { NoticeSink } from '../sensors/notice.js';
import { printable } from '../wording.js';
import type { Feed, FeedContext } from './feed.js';
import { endpointOf, endpointText } from './network.js';
import { Outbox } from './outbox.js';
import { statusMessage } from './message.js';

const OFFLINE = JSON.stringify({ online: false });
const CONNECT_TIMEOUT_MS = 3000;
const RECONNECT_MS = 1000;
const GOODBYE_MS = 1000;
/** The broker publishes the will after one and a half of these without a word. */
const KEEP_ALIVE_S = 10;
/** A broker's answers for a wrong password and for a client that is not authorised. */
const LOGIN_REFUSED = [4, 5];

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new InputError('An MQTT feed has a "%" that starts no escape. Write it as %25.');
  }
}

function topicOf(url: URL): string {
  const topic = decoded(url.pathname.slice(1)).replace(/\/$/, '');
  if (topic === '' || /[+#\p{Cc}]/u.test(topic))
    throw new InputError(
      `An MQTT feed needs a topic without wildcards, as in mqtt://${printable(url.host)}/lab/rig1.`,
    );
  return topic;
}

function clientOptions(url: URL, statusTopic: string): IClientOptions & { host: string; port: number } {
  const secure = url.protocol.endsWith('mqtts:');
  return {
    ...endpointOf(url, secure ? 8883 : 1883),
    protocol: secure ? 'mqtts' : 'mqtt',
    username: decoded(url.username) || undefined,
    password: decoded(url.password) || undefined,
    will: { topic: statusTopic, payload: Buffer.from(OFFLINE), qos: 1, retain: true },
    keepalive: KEEP_ALIVE_S,
    connectTimeout: CONNECT_TIMEOUT_MS,
    reconnectPeriod: RECONNECT_MS,
    reconnectOnConnackError: true,
    // The client's own queue has no bound.
    queueQoSZero: false,
  };
}

/** Waits for the first attempt. A broker that is away may come, but a refused login will not mend itself. */
async function firstAttempt(client: MqttClient, address: string): Promise<Error | undefined> {
  const failure = await new Promise<Error | undefined>((resolve) => {
    client.once('connect', () => resolve(undefined));
    client.once('error', resolve);
    client.once('close', () => resolve(new Error('it closed the connection')));
  });
  if (failure instanceof ErrorWithReasonCode && LOGIN_REFUSED.includes(failure.code)) {
    client.end(true);
    throw new InputError(
      `The broker of ${address} refused the login. Give it as mqtt://USER:PASSWORD@HOST/TOPIC.`,
    );
  }
  return failure;
}

function reportOutages(
  client: MqttClient,
  address: string,
  failure: Error | undefined,
  onNotice: NoticeSink,
): void {
  let away = false;
  const gone = (reason: string): void => {
    const message = `The broker of ${address} ${reason}. The feed will connect when it is there.`;
    if (!away && !client.disconnecting) onNotice({ code: 'broker-away', level: 'warning', message });
    away = true;
  };
  if (failure) gone(`cannot be reached (${printable(failure.message) || 'connection refused'})`);
  client.on('close', () => gone('has gone'));
  client.on('connect', () => {
    onNotice({ code: 'broker-back', level: 'info', message: `The broker of ${address} is connected.` });
    away = false;
  });
}

/** Attitudes on TOPIC, and a retained status on TOPIC/status. */
export async function open(url: URL, { onNotice }: FeedContext): Promise<Feed> {
  const topic = topicOf(url);
  const statusTopic = `${topic}/status`;
  const options = clientOptions(url, statusTopic);
  const address = `${options.protocol}://${endpointText(options)}/${topic}`;
  // Every failure ends in "close", which is where it is reported.
  const client = connect(options).on('error', () => {});
  const isBusy = (): boolean => !client.connected || client.stream.writableNeedDrain;
  const outbox = new Outbox<string>({
    isBusy,
    write: (texts) => texts.forEach((text) => client.publish(topic, text)),
  });
  let status = {};
  const publishStatus = (): void => {
    if (!isBusy()) client.publish(statusTopic, JSON.stringify({ online: true, ...status }), { retain: true });
  };
  client.on('connect', () => {
    client.stream.on('drain', () => outbox.flush());
    publishStatus();
    outbox.flush();
  });
  reportOutages(client, address, await firstAttempt(client, address), onNotice);

  return {
    address,
    get dropped() {
      return outbox.dropped;
    },
    send: (message) => outbox.push(JSON.stringify(message)),
    flush: () => outbox.flush(),
    report(run) {
      status = statusMessage(run, outbox.dropped);
      publishStatus();
    },
    async close() {
      await outbox.finish(client.connected ? undefined : 0);
      if (client.connected) {
        const told = client.publishAsync(statusTopic, OFFLINE, { qos: 1, retain: true }).catch(() => {});
        await Promise.race([told, delay(GOODBYE_MS, undefined, { ref: false })]);
      }
      // Leaving without a goodbye makes the broker publish the will, which says the same.
      client.end(true);
    },
  };
}
