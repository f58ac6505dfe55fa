import type { SourceLocation } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Reference } from '../../core/references.js';
import type { VraClient } from '../../vra/client.js';
import type { Wanted } from './api.js';
import type { OrderRule, PlannedStep, StepsOf } from './order.js';

/** A label for something that one object provides and another needs without a reference: `domain:example.com`. */
export type Tag = string;

export interface Tags {
  readonly provides?: readonly Tag[];
  /** The object is written after, and deleted before, every object that provides one of these tags. */
  readonly needs?: readonly Tag[];
  /** Like `needs`. Also, the object stops working if nothing in its tenant provides the tag. See `mayUse`. */
  readonly uses?: readonly Tag[];
  /** Like `needs`. Also, the provider is not deleted while any object, declared or not, has this tag. See `mayUse`. */
  readonly names?: readonly Tag[];
  /** Like `needs`. Also, deleting the provider deletes this object, as deleting a tenant deletes its directories. */
  readonly within?: readonly Tag[];
  /** Like `needs`. Also, uploading the provider's file may reset this object, so it is set again afterwards. */
  readonly resetBy?: readonly Tag[];
  /** Every text in the object, such as each blueprint of a package, including the texts that name no object. */
  readonly texts?: readonly MentioningText[];
}

/** An object that is named inside a text, such as a blueprint. It counts as used, but need not exist. */
export interface Mention extends Pick<Reference, 'kind' | 'only'> {
  /** Its name or id. */
  readonly name: string;
  readonly location?: SourceLocation;
}

export interface MentioningText {
  /** The same for the declared text and the live one: `composite-blueprint/WebServer`. */
  readonly label: string;
  readonly mentions: readonly Mention[];
  /** Why this live text could not be read. The objects that it names are then unknown. */
  readonly unread?: string;
}

/** What an object depends on beyond the references in its schema. */
export interface Dependencies<S extends JsonObject> {
  /** In the spec that this gets, each reference is a name unless the name is ambiguous, even if written as an id. */
  tags?(object: Wanted<S>): Tags;
  /**
   * The kinds that this kind can use through a tag or a text. Before one of their objects is deleted, this kind is read
   * to find uses. If that read is forbidden, the plan only warns. Add a referenced kind here for the same leniency.
   */
  readonly mayUse?: readonly string[];
  /** Every live text, even a blueprint that is in no package. If given, a search for uses reads these, not `list`. */
  liveTexts?(vra: VraClient): Promise<MentioningText[]>;
  /**
   * Ordering rules that depend on what two steps change, and so do not follow from references and tags. For example, a
   * deployment is destroyed before an entitlement loses the destroy action. Called once, with all the kind's steps. The
   * changes that `--target` leaves out are given too, of this kind and of the kinds that reference it.
   */
  order?(steps: readonly PlannedStep<S>[], stepsOf: StepsOf): OrderRule[];
}
