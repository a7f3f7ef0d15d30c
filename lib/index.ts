export { Flashover } from './flashover.ts';
export type { FlashoverProps } from './props.ts';
export { FlashoverStack, type FlashoverStackProps } from './stack.ts';
