/** The shapes of proto/motorcortex.proto in TypeScript. Enums stay numbers, since controllers send unlisted ones. */

import type { KinematicsMessages, MotionRequests } from './motion-messages';

export interface ParameterInfo {
  id: number;
  dataType: number;
  dataSize: number;
  numberOfElements: number;
  flags: number;
  permissions: number;
  paramType: number;
  groupId: number;
  unit: number;
  path: string;
}

export interface GroupMember {
  index: number;
  offset: number;
  size: number;
  info: ParameterInfo;
  status: number;
}

export interface ParameterOffset {
  type: number;
  offset: number;
  length: number;
}

export interface ParameterWrite {
  offset?: ParameterOffset | null;
  path: string;
  value: Buffer;
}

export interface ParameterReading {
  value: Buffer;
  info?: ParameterInfo | null;
  status: number;
}

type Empty = Record<string, never>;

export interface Requests extends MotionRequests {
  LoginMsg: { login: string; password: string };
  LogoutMsg: Empty;
  GetSessionTokenMsg: Empty;
  RestoreSessionMsg: { token: string };
  GetSubCookieMsg: Empty;
  GetParameterTreeMsg: Empty;
  GetParameterTreeHashMsg: Empty;
  GetParameterTreeCompressedMsg: Empty;
  CreateGroupMsg: { frqDivider: number; alias: string; paths: readonly string[] };
  RemoveGroupMsg: { alias: string };
  GetParameterMsg: { path: string };
  GetParameterListMsg: { params: readonly { path: string }[] };
  SetParameterMsg: ParameterWrite;
  SetParameterListMsg: { params: readonly ParameterWrite[] };
  OverwriteParameterMsg: ParameterWrite & { activate: boolean };
  ReleaseParameterMsg: { path: string };
  SaveMsg: { path: string; fileName: string };
  LoadMsg: { path: string; fileName: string };
}

type WithoutStatus<T> = { [Type in keyof T]: T[Type] & { status?: undefined } };

export interface Replies extends WithoutStatus<KinematicsMessages> {
  StatusMsg: { status: number };
  SessionTokenMsg: { token: string; status: number };
  SubCookieMsg: { cookie: string; status: number };
  ParameterTreeMsg: { params: readonly ParameterInfo[]; hash: number; status: number };
  ParameterTreeHashMsg: { hash: number; status: number };
  CompressedParameterTreeMsg: { compressed: Buffer; uncompressedSize: number; hash: number; status: number };
  GroupStatusMsg: { id: number; alias: string; params: readonly GroupMember[]; status: number };
  ParameterMsg: ParameterReading;
  ParameterListMsg: { params: readonly ParameterReading[]; status: number };
}

export type Bodies = Requests & Replies;
export type MessageType = keyof Bodies;
type Tagged<T> = { [Type in keyof T]: { type: Type; body: T[Type] } }[keyof T];
export type Request = Tagged<Requests>;
export type Reply = Tagged<Replies>;
export type Message = Request | Reply;

/** A reply that has no status is a success. */
export const statusOf = (reply: Reply): number => reply.body.status ?? 0;

export const messageHashes: Record<Exclude<MessageType, keyof MotionRequests>, number> = {
  CompressedParameterTreeMsg: 0x769fb6e8,
  CreateGroupMsg: 0x9eab1b83,
  GetParameterListMsg: 0x520608a5,
  GetParameterMsg: 0x985f2c2f,
  GetParameterTreeCompressedMsg: 0x2347001b,
  GetParameterTreeHashMsg: 0x01711b24,
  GetParameterTreeMsg: 0x61d73753,
  GetSessionTokenMsg: 0x4ff6b6f7,
  GetSubCookieMsg: 0x5505c0b0,
  GroupStatusMsg: 0x67aafaff,
  LoadMsg: 0xf173d6cc,
  LoginMsg: 0x0630d225,
  LogoutMsg: 0xd796dcd5,
  OverwriteParameterMsg: 0x98505467,
  ParameterListMsg: 0xadd954d9,
  ParameterMsg: 0x5815f142,
  ParameterTreeHashMsg: 0xc8cef26b,
  ParameterTreeMsg: 0xd31979bf,
  ReleaseParameterMsg: 0xbb43acc2,
  RemoveGroupMsg: 0x7614c1ac,
  RestoreSessionMsg: 0x8aef888a,
  SaveMsg: 0xc965b56a,
  SessionTokenMsg: 0x7c3e91ab,
  SetParameterListMsg: 0xe1bd5231,
  SetParameterMsg: 0xa78d07b6,
  StatusMsg: 0xb2b3b41b,
  SubCookieMsg: 0x90ff084b,
};
