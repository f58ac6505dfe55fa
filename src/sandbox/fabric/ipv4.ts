import { isIPv4 } from 'node:net';
import { invalid } from '../http/errors.js';

export function ipNumber(ip: string): number {
  if (!isIPv4(ip)) throw invalid(`${ip} is not an IPv4 address.`);
  return ip.split('.').reduce((number, octet) => number * 256 + Number(octet), 0);
}

export function ipText(number: number): string {
  return `${number >>> 24}.${(number >>> 16) & 255}.${(number >>> 8) & 255}.${number & 255}`;
}

export function holds(range: { readonly first: number; readonly size: number }, ip: string): boolean {
  const offset = ipNumber(ip) - range.first;
  return offset >= 0 && offset < range.size;
}
