// Calls to the server that this page came from.

/** @import { Changes, Reads } from "./types.js" */
/** @typedef {Record<string, string | number | null | undefined>} Fields */

const token = new URLSearchParams(location.search).get("token");

/**
 * What each model predicts. A reply's models are here before its reader gets it.
 * @type {Map<unknown, string>}
 */
export const predictions = new Map();

/**
 * @template {keyof Reads} Name
 * @param {Name} name
 * @param {Fields} [fields]
 * @returns {Promise<Reads[Name]>}
 */
export function read(name, fields = {}) {
  return call(`/api/${name}?${encode(fields)}`, {});
}

/**
 * @template {keyof Changes} Name
 * @param {Name} name
 * @param {Fields} fields
 * @returns {Promise<Changes[Name]>}
 */
export function change(name, fields) {
  return call(`/api/${name}`, { method: "POST", body: encode(fields) });
}

/** @param {Fields} fields */
function encode(fields) {
  const given = Object.entries(fields).filter(([, value]) => value !== null && value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
}

/**
 * @param {string} path
 * @param {RequestInit} request
 */
async function call(path, request) {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(path, { ...request, headers }).catch(() => {
    throw new Error("The server does not answer. Run `twinmarket serve`, and open its new URL.");
  });
  if (!response.ok) throw new Error(await response.text());
  /** @type {Set<number>} */
  const models = new Set();
  const reply = JSON.parse(await response.text(), (key, value) => {
    if (key === "question" && value?.model) models.add(value.model);
    if (key === "models" && Array.isArray(value)) for (const model of value) models.add(model);
    return value;
  });
  await Promise.allSettled([...models].map(learnPrediction));
  return reply;
}

/** @param {number} model */
async function learnPrediction(model) {
  if (!predictions.has(model)) predictions.set(model, await read("prediction", { model }));
}
