import { STOPPED } from "./state.js";

/** Listens for one command. `done` gives its clip, and `stop` ends it early. */
export function listen(settings, on) {
  let socket, isStopped = false;
  const stop = () => {
    isStopped = true;
    if (socket?.readyState === WebSocket.OPEN) socket.send("stop");
  };

  async function take() {
    // The model has learned to hear through noise, and a program will get the sound untreated too.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
      throw new Error(`The browser gives no microphone: ${error.message}. You can still choose a file or type.`);
    });
    const context = new AudioContext();
    try {
      await context.audioWorklet.addModule("capture.js");
      const capture = new AudioWorkletNode(context, "capture", { channelCount: 1, channelCountMode: "explicit" });
      const waiting = [];
      capture.port.onmessage = ({ data }) => (socket.readyState === WebSocket.OPEN ? socket.send(data) : waiting.push(data));
      socket = new WebSocket(`ws://${location.host}/api/listen`);
      context.createMediaStreamSource(stream).connect(capture).connect(context.destination);
      return await new Promise((resolve, reject) => {
        socket.onopen = () => {
          for (const each of [JSON.stringify({ ...settings, rate: context.sampleRate }), ...waiting]) socket.send(each);
          if (isStopped) stop();
        };
        socket.onclose = () => reject(new Error(STOPPED));
        socket.onmessage = ({ data }) => {
          const message = JSON.parse(data);
          if (message.error) reject(new Error(message.error));
          else if (message.clip) resolve(message.clip);
          else on.words(message.words ?? "");
        };
      });
    } finally {
      stream.getTracks().forEach((track) => track.stop());
      socket?.close();
      context.close();
    }
  }

  return { done: take(), stop };
}
