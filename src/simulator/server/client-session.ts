import { Status } from '../../protocol/enums';
import { MAX_NAME_BYTES } from '../../protocol/limits';
import type { GroupMember, Message, ParameterInfo, Reply, Requests } from '../../protocol/messages';
import type { Robot } from '../demo/robot';
import type { Parameter } from '../parameter';
import type { ParameterStore } from '../parameter-store';
import { newSecret, type Accounts } from './accounts';
import { answerMotion, isMotionRequest } from './motion-requests';
import { ParameterRequests } from './parameter-requests';
import { isReadOnly, mayStore } from './permissions';
import type { Publisher } from './publisher';

const MAX_TOKENS_KEPT = 16;

/** What the server needs of the running application. */
export interface Controller {
  readonly store: ParameterStore;
  readonly robot: Robot;
  /** Runs the cycles that are due, so that a request sees the present. */
  catchUp(): void;
  groupsChanged(): void;
  /** Each returns a status code. */
  save(folder: string, fileName: string): Promise<number>;
  load(folder: string, fileName: string): number;
}

export const statusReply = (status: number): Reply => ({ type: 'StatusMsg', body: { status } });

function refusedMember(path: string, status: number, index: number): GroupMember {
  const numbers = { id: 0, dataType: 0, dataSize: 0, numberOfElements: 0, flags: 0, permissions: 0, paramType: 0 };
  const info: ParameterInfo = { ...numbers, groupId: 0, unit: 0, path };
  return { index, offset: 0, size: 0, info, status };
}

/** One client on the request socket: its login, and the answer to each of its requests. */
export class ClientSession {
  /** Shown once on a publish socket, to claim it for this session. */
  cookie: string | undefined;
  private group: number | undefined;
  private tokens: string[] = [];

  constructor(
    private readonly controller: Controller,
    private readonly accounts: Accounts,
    private readonly publisher: Publisher,
  ) {
    this.group = accounts.anonymousGroup;
  }

  /** Until it logs in again, even where login is disabled. */
  expire(): void {
    this.group = undefined;
  }

  answer(message: Message): Reply | Promise<Reply> {
    switch (message.type) {
      case 'LoginMsg':
        return this.admit(this.accounts.logIn(message.body.login, message.body.password), Status.WRONG_PASSWORD);
      case 'RestoreSessionMsg':
        return this.admit(this.accounts.restore(message.body.token), Status.PERMISSION_DENIED);
      case 'LogoutMsg':
        for (const token of this.tokens.splice(0)) this.accounts.revoke(token);
        this.group = this.accounts.anonymousGroup;
        return statusReply(Status.OK);
      case 'GetSubCookieMsg':
        this.cookie = newSecret();
        return { type: 'SubCookieMsg', body: { cookie: this.cookie, status: Status.OK } };
      default:
        return this.group === undefined ? statusReply(Status.USER_NOT_LOGGED_IN) : this.answerUser(message, this.group);
    }
  }

  private answerUser(message: Message, group: number): Reply | Promise<Reply> {
    const { controller } = this;
    const parameters = new ParameterRequests(controller.store, group);
    if (isMotionRequest(message)) {
      const answer = answerMotion(message, controller.robot, parameters);
      return typeof answer === 'number' ? statusReply(answer) : answer;
    }
    switch (message.type) {
      case 'GetParameterMsg':
        return { type: 'ParameterMsg', body: parameters.get(message.body.path) };
      case 'GetParameterListMsg':
        return parameters.getList(message.body.params);
      case 'SetParameterMsg':
        return this.afterWrite(parameters.set([message.body]));
      case 'SetParameterListMsg':
        return this.afterWrite(parameters.set(message.body.params));
      case 'OverwriteParameterMsg':
        return this.afterWrite(parameters.overwrite(message.body, message.body.activate));
      case 'ReleaseParameterMsg':
        return statusReply(parameters.release(message.body.path));
      case 'GetParameterTreeMsg':
        return parameters.treeReply();
      case 'GetParameterTreeCompressedMsg':
        return parameters.compressedTreeReply();
      case 'GetParameterTreeHashMsg':
        return { type: 'ParameterTreeHashMsg', body: { hash: parameters.tree.hash, status: Status.OK } };
      case 'GetSessionTokenMsg':
        return { type: 'SessionTokenMsg', body: { token: this.issueToken(group), status: Status.OK } };
      case 'CreateGroupMsg':
        return this.createGroup(message.body, parameters);
      case 'RemoveGroupMsg':
        return statusReply(this.publisher.remove(message.body.alias) ? Status.OK : Status.FAILED);
      case 'SaveMsg':
        if (!mayStore(group)) return statusReply(Status.PERMISSION_DENIED);
        return controller.save(message.body.path, message.body.fileName).then(statusReply);
      case 'LoadMsg':
        return statusReply(
          mayStore(group) ? controller.load(message.body.path, message.body.fileName) : Status.PERMISSION_DENIED,
        );
      default:
        return statusReply(Status.FAILED_TO_DECODE);
    }
  }

  private afterWrite(status: number): Reply {
    this.controller.robot.written();
    return statusReply(status);
  }

  private admit(group: number | undefined, refusal: number): Reply {
    if (group === undefined) return statusReply(refusal);
    this.group = group;
    return statusReply(isReadOnly(group) ? Status.READ_ONLY_MODE : Status.OK);
  }

  private issueToken(group: number): string {
    const token = this.accounts.issueToken(group);
    this.tokens.push(token);
    for (const old of this.tokens.splice(0, this.tokens.length - MAX_TOKENS_KEPT)) this.accounts.revoke(old);
    return token;
  }

  private createGroup({ alias, frqDivider, paths }: Requests['CreateGroupMsg'], parameters: ParameterRequests): Reply {
    const found: Parameter[] = [];
    const refused: GroupMember[] = [];
    for (const path of paths) {
      const parameter = parameters.readable(path);
      if (typeof parameter === 'number') refused.push(refusedMember(path, parameter, refused.length));
      else found.push(parameter);
    }
    if (found.length === 0 || alias === '' || Buffer.byteLength(alias) > MAX_NAME_BYTES) {
      const status = found.length === 0 ? (refused[0]?.status ?? Status.FAILED) : Status.FAILED;
      return { type: 'GroupStatusMsg', body: { id: 0, alias, params: refused, status } };
    }
    const group = this.publisher.join(this, alias, Math.max(1, frqDivider), found);
    this.controller.groupsChanged();
    const params = [
      ...group.params,
      ...refused.map((member) => ({ ...member, index: member.index + group.params.length })),
    ];
    return { type: 'GroupStatusMsg', body: { ...group, params } };
  }
}
