import type { Steps } from '../../model/steps';
import type { DataModel } from '../../program/data-model';
import type { View } from '../../trace/language';
import type { Heap } from '../../trace/memory/heap';
import type { Memory } from '../../trace/memory/memory';

/** When values are shown, and where they are read from. */
export interface CView extends View {
  memory: Memory;
  heap: Heap;
  steps: Steps;
  model: DataModel;
}
