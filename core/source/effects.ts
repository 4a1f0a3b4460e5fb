/** What one statement reads and writes, as far as its text tells. */
export interface Effects {
  /** In the order in which they take effect. */
  assignments: Assigning[];
  /** Every call, inner ones before those around them. */
  calls: Call[];
  /** All that it reads. */
  reads: Reads;
  result?: Reads;
  /** Whether a part of it may be skipped, as behind `&&` or `?`. */
  isConditional: boolean;
}

export interface Reads {
  /** With the pointers and indexes that lead to each. What is passed to a call is with that call. */
  accesses: Access[];
  calls: Call[];
  /** The one access or call that the value is, if nothing is done to it. */
  copy?: Access | Call;
  /** The text of the value, or of each item of an initialiser list. */
  texts?: string[];
  /** Whether it is only a reference to a place, and so the same whatever is there. */
  isAddress?: boolean;
}

/** A variable, or a part that is reached from one. */
export interface Access {
  text: string;
  /** The names in it, the one that it starts from first. */
  names: string[];
  members: string[];
  /** Whether it goes through a pointer, or an index that may be a pointer's. */
  route: 'direct' | 'indexed' | 'indirect';
  /** Whether only its address is taken. */
  isAddress?: boolean;
  /** Whether it holds a call or an assignment, so that it cannot be evaluated again. */
  isUnstable?: boolean;
}

export interface Call {
  callee: string;
  /** A method's receiver is the first. */
  args: Reads[];
  /** For a call through a pointer. */
  through?: Reads;
  /** The variable, or the part of one, that takes the result as it is. */
  destination?: string;
}

export interface Assigning {
  target: Access;
  /** What decides where it goes: the pointers, and the indexes. */
  base: Reads;
  indexes: Reads;
  value: Reads;
}

export const noReads = (): Reads => ({ accesses: [], calls: [] });

export const joined = (...all: Reads[]): Reads => ({
  accesses: all.flatMap(({ accesses }) => accesses),
  calls: all.flatMap(({ calls }) => calls),
});

export const isCall = (copied: Access | Call | undefined): copied is Call => !!copied && 'callee' in copied;
