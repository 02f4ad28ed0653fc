import { z } from 'zod';

/** What deleting an endpoint or a destination would do, for asking first. */
export const deletionPreviewSchema = z.object({
  destination: z.string().nullable().describe('The destination that would go. Null if none would.'),
  pending: z
    .int()
    .describe(
      "That destination's pending deliveries. With an endpoint they fail; alone, they are cancelled.",
    ),
  usedBy: z.array(z.string()).describe('The endpoints that would be left routing to it, 100 at most.'),
  leftWithNone: z
    .array(z.string())
    .optional()
    .describe('For a destination: those of them that have no other.'),
  takenOverBy: z
    .string()
    .nullable()
    .describe("The prefix endpoint that would take a deleted endpoint's requests."),
});
export type DeletionPreview = z.infer<typeof deletionPreviewSchema>;

/** What would go with an account. */
export interface AccountDeletionPreview {
  /** Its webhooks among them. */
  destinations: number;
  keys: number;
  pending: number;
}

export interface EventTypeDeletionPreview {
  /** The accounts' destinations that have chosen the type by its name. */
  chosenBy: number;
}
